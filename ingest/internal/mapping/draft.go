package mapping

import (
	"slices"
	"strings"

	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// usualNames are what logs call each key, beside the key itself, once a leading "cmac" or "cbem" is off.
var usualNames = table.Spellings(map[string]string{
	"kind":           "type messagetype msgtype",
	"number":         "num no msgnum msgno msgnumber messagenumber messageno",
	"referenced":     "ref refnum refno reference refnumber referencednumber referencedmessagenumber",
	"version":        "protocolversion",
	"gateway_id":     "gateway sendinggatewayid",
	"sender":         "senderid",
	"sent":           "sentdatetime",
	"message_id":     "msgid cbsmessageid identifier",
	"response_codes": "code responsecode errorcode",
	"expires":        "expiry expiresdatetime",
	"language":       "lang",
	"coding":         "dcs datacodingscheme",
	"text":           "broadcasttext cbsbroadcasttext",
	"short":          "shorttext",
	"long":           "longtext",
	"period":         "repetitionperiod",
	"broadcasts":     "count numberofbroadcastsrequested",
	"polygons":       "polygon",
	"geocodes":       "geocode same fips counties",
})

// Draft pairs a link's keys with those of a log's names that seem to be theirs. A needed key with none has an empty name.
func Draft(link wea.Protocol, names []string) (pairs [][2]string) {
	keys := CMACKeys
	if link == wea.ProtocolCBEM {
		keys = CBEMKeys
	}
	const needed = 3
	for i, key := range keys {
		at := slices.IndexFunc(names, func(name string) bool {
			name, _ = table.Key(name)
			name = strings.TrimPrefix(name, link.String())
			return usualNames[name] == key || name == strings.ReplaceAll(key, "_", "")
		})
		if at >= 0 {
			pairs = append(pairs, [2]string{key, names[at]})
		} else if i < needed {
			pairs = append(pairs, [2]string{key, ""})
		}
	}
	return pairs
}
