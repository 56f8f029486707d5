package n50

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"strconv"
	"strings"

	"auditor/model/wea"
)

// document is what matters of the JSON of any request or answer (TS 29.518 6.1.6).
type document struct {
	// A transfer.
	TAIs     []tai      `json:"taiList"`
	RAT      string     `json:"ratSelector"`
	Nodes    []ranNode  `json:"globalRanNodeList"`
	Transfer *container `json:"n2Information"`
	// A notification.
	Notified *container `json:"n2InfoContainer"`
	From     *ranNode   `json:"ranNodeId"`
	// An answer.
	Result   string `json:"result"`
	Response *struct {
		Procedure int           `json:"ngapMessageType"`
		ID        wea.MessageID `json:"messageIdentifier"`
		Serial    wea.Serial    `json:"serialNumber"`
		Unknown   []tai         `json:"unknownTaiList"`
	} `json:"pwsRspData"`
	Error *problem `json:"error"`
	problem
}

type problem struct {
	Status int    `json:"status"`
	Cause  string `json:"cause"`
	Title  string `json:"title"`
	Detail string `json:"detail"`
}

type container struct {
	PWS *pwsInfo `json:"pwsInfo"`
}

type pwsInfo struct {
	ID        *wea.MessageID `json:"messageIdentifier"`
	Serial    *wea.Serial    `json:"serialNumber"`
	Empty     []ranNode      `json:"bcEmptyAreaList"`
	Container struct {
		Procedure int `json:"ngapMessageType"`
		Data      struct {
			ID string `json:"contentId"`
		} `json:"ngapData"`
	} `json:"pwsContainer"`
}

type plmn struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

func (p plmn) read() (wea.PLMN, error) {
	network, ok := wea.ParsePLMN(p.MCC + "-" + p.MNC)
	if !ok || len(p.MCC) != 3 {
		return network, fmt.Errorf("%.8q and %.8q are no MCC and MNC", p.MCC, p.MNC)
	}
	return network, nil
}

type tai struct {
	PLMN plmn   `json:"plmnId"`
	TAC  string `json:"tac"`
}

func (t tai) read() (wea.TrackingArea, error) {
	network, err := t.PLMN.read()
	code, badCode := strconv.ParseUint(t.TAC, 16, 24)
	if badCode != nil {
		err = fmt.Errorf("%.16q is no tracking area code", t.TAC)
	}
	return wea.TrackingArea{PLMN: network, Radio: wea.NR, Code: uint32(code)}, err
}

// ranNode is a GlobalRanNodeId (TS 29.571).
type ranNode struct {
	PLMN plmn `json:"plmnId"`
	GNB  *struct {
		Bits  int    `json:"bitLength"`
		Value string `json:"gNBValue"`
	} `json:"gNbId"`
	NgENB string `json:"ngeNbId"`
	ENB   string `json:"eNbId"`
	N3IWF string `json:"n3IwfId"`
}

// lteForms gives the kind and size that the prefix of an ngeNbId or eNbId stands for.
var lteForms = map[string]wea.BaseStation{
	"MacroNGeNB": {Kind: wea.NgENB, Bits: 20}, "LMacroNGeNB": {Kind: wea.NgENB, Bits: 21}, "SMacroNGeNB": {Kind: wea.NgENB, Bits: 18},
	"MacroeNB": {Kind: wea.ENB, Bits: 20}, "LMacroeNB": {Kind: wea.ENB, Bits: 21}, "SMacroeNB": {Kind: wea.ENB, Bits: 18},
	"HomeeNB": {Kind: wea.ENB, Bits: 28},
}

func (n ranNode) read() (name string, err error) {
	form, digits, _ := strings.Cut(n.NgENB+n.ENB, "-")
	s := lteForms[form]
	switch {
	case n.GNB != nil && n.GNB.Bits >= 22 && n.GNB.Bits <= 32:
		s, digits = wea.BaseStation{Kind: wea.GNB, Bits: n.GNB.Bits}, n.GNB.Value
	case n.N3IWF != "":
		s, digits = wea.BaseStation{Kind: wea.N3IWF, Bits: 16}, n.N3IWF
	}
	id, err := strconv.ParseUint(digits, 16, s.Bits)
	if err != nil || s.Kind == "" {
		return "", errors.New("a node has no valid identity")
	}
	s.ID = uint32(id)
	s.PLMN, err = n.PLMN.read()
	return s.String(), err
}

// readAll reads a whole list or none of it.
func readAll[T interface{ read() (V, error) }, V any](list []T) (values []V, err error) {
	for _, item := range list {
		v, err := item.read()
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

// body is a document and the binary parts beside it.
type body struct {
	document
	parts []part
}

type part struct {
	id   string
	data []byte
}

const maxParts = 16

// parse reads JSON, alone or as a part of multipart/related. The header that names the boundary may be from before
// the capture began, so the body's own first delimiter gives it.
func parse(b []byte) (*body, error) {
	parsed := &body{}
	if isJSON(b) {
		return parsed, unmarshal(b, &parsed.document)
	}
	var boundary []byte
	for line := range bytes.Lines(b) {
		if rest, ok := bytes.CutPrefix(line, []byte("--")); ok {
			boundary = bytes.TrimSpace(rest)
			break
		}
	}
	if len(boundary) == 0 {
		return nil, errors.New("its body is neither JSON nor multipart")
	}
	var text []byte
	for r := multipart.NewReader(bytes.NewReader(b), string(boundary)); len(parsed.parts) < maxParts; {
		p, err := r.NextRawPart()
		if errors.Is(err, io.EOF) {
			break
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(p)
		}
		switch {
		case err != nil:
			return nil, errors.New("its multipart body is malformed or cut short")
		case text == nil && isJSON(data):
			text = data
		default:
			parsed.parts = append(parsed.parts, part{contentID(p.Header.Get("Content-Id")), data})
		}
	}
	return parsed, unmarshal(text, &parsed.document)
}

// isJSON cannot be mistaken for an NGAP message: the octet after its opening space would be no procedure of PWS.
func isJSON(b []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(b), []byte("{")) }

func unmarshal(b []byte, into *document) error {
	if err := json.Unmarshal(b, into); err != nil {
		return fmt.Errorf("its JSON cannot be read: %w", err)
	}
	return nil
}

func contentID(s string) string { return strings.Trim(strings.TrimPrefix(s, "cid:"), "<> ") }

// part is the binary part of an ID, or the only one.
func (b *body) part(id string) []byte {
	for _, p := range b.parts {
		if p.id == contentID(id) || len(b.parts) == 1 {
			return p.data
		}
	}
	return nil
}
