package ingest

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"auditor/ingest/internal/capfile"
	"auditor/ingest/internal/capture"
	"auditor/ingest/internal/content"
	"auditor/ingest/internal/converted"
	"auditor/ingest/internal/inventory"
	"auditor/ingest/internal/mapping"
	"auditor/ingest/internal/policy"
	"auditor/ingest/internal/sniff"
	"auditor/ingest/internal/spool"
	"auditor/ingest/internal/textlog"
	"auditor/ingest/internal/unpack"
	"auditor/model/wea"
)

// A part is a file, or a member of one, that this run has read.
type part struct {
	src  *wea.Source
	ev   *wea.Evidence
	memo memo
	// text is set until the times of a text are settled.
	text *textlog.Reading
	// summaries are lines that only speak of messages, to be weighed against the other evidence.
	summaries []textlog.Summary
	// described are the files that a text of decoded messages stands for, and follows those that one of them carries on from.
	described []*converted.File
	follows   []string
	// err is what stopped the reading early.
	err error
	// earlier is the known source whose content this one has, or starts with.
	earlier *remembered

	stack             *spool.Stack
	numbered, shelved bool
	// startDigest is the digest of as many of its messages as earlier has.
	startDigest uint64
}

// A pass is one reading of a file.
type pass struct {
	*run
	file  file
	parts []*part
	// second is set on the pass that parses the members which the first only hashed, and found to be new.
	second bool
	again  []int
	index  int
	// inArchive says that the member being read has a name of its own.
	inArchive bool
}

func (r *run) readFile(f file) []*part {
	var handle *os.File
	m := &meter{run: r, Reader: r.Stdin}
	defer func() { r.advance(f.size - m.told) }()
	if f.path != stdinPath && f.err == nil {
		if handle, f.err = os.Open(f.path); f.err == nil {
			defer handle.Close()
			m.Reader = handle
		}
	}
	if m.Reader == nil && f.err == nil {
		f.err = errors.New("there is no standard input")
	}
	if f.err != nil {
		return []*part{unreadable(f.path, "it cannot be read", f.err)}
	}
	rewind := func() bool {
		_, err := handle.Seek(0, io.SeekStart)
		m.at = 0
		return err == nil
	}
	if f.regular && r.known.sizes[f.size] {
		whole := content.NewReader(r.ctx, m, nil)
		id, _, err := whole.Finish()
		whole.Close()
		if err == nil && r.hasFile(f.path, id.Sum) {
			r.foundFile(f.path, r.known.byFile[hex.EncodeToString(id.Sum[:])])
			r.skipped.Add(1)
			return nil
		}
		rewind()
	}
	p := &pass{run: r, file: f}
	p.read(m, handle)
	if len(p.again) > 0 && rewind() {
		p.second, p.index = true, 0
		p.read(m, handle)
	}
	return p.parts
}

func packedFile(path string, handle *os.File, whole io.Reader) unpack.File {
	f := unpack.File{Path: path, Reader: whole}
	if info, err := handle.Stat(); err == nil && info.Mode().IsRegular() {
		f.At, f.Size = handle, info.Size()
	}
	return f
}

func (p *pass) read(source io.Reader, handle *os.File) {
	first := len(p.parts)
	whole := content.NewReader(p.ctx, source, p.known.lengths)
	defer whole.Close()
	if unpack.Packed(whole.Head()) {
		unpack.Walk(packedFile(p.file.path, handle, whole), p.member)
	} else {
		p.add(p.parse(p.file.path, whole, true))
	}
	id, _, _ := whole.Finish()
	p.parts = append(p.parts[:first], withDescribed(p.parts[first:])...)
	for _, part := range p.parts[first:] {
		part.src.SHA256, part.src.Size = hex.EncodeToString(id.Sum[:]), id.Length
		if part.memo.Sum == (content.Sum{}) {
			// It was left unread, so its file and its name there are all that tell it.
			part.memo.Sum = sha256.Sum256(append(id.Sum[:], part.src.Path[len(p.file.path):]...))
		}
	}
}

func (p *pass) member(m unpack.Member) {
	if p.index++; p.second && !slices.Contains(p.again, p.index) {
		return
	}
	if excluded(m.Path, p.Exclude) {
		return
	}
	if m.Err != nil {
		p.parts = append(p.parts, unreadable(m.Path, "it cannot be unpacked", m.Err))
		p.parts[len(p.parts)-1].memo.Sum = content.Sum{}
		return
	}
	p.inArchive = m.Path != p.file.path
	c := content.NewReader(p.ctx, m, p.known.lengths)
	defer c.Close()
	// Hashing is much quicker than parsing, and a log that starts like a known one has most often just been compressed.
	if mark, ok := c.HeadMark(); ok && p.file.regular && !p.second && len(p.known.byHead[mark]) > 0 {
		if id, _, err := c.Finish(); err == nil && p.hasContent(m.Path, id.Sum) {
			p.found(m.Path, p.known.bySum[id.Sum])
			p.skipped.Add(1)
		} else {
			p.again = append(p.again, p.index)
		}
		return
	}
	p.add(p.parse(m.Path, c, false))
}

// add settles a part as far as can be done without the others.
func (p *pass) add(read *part) {
	if p.parts = append(p.parts, read); p.settleAlone(read) {
		read.number()
		read.shelve()
	}
}

func unreadable(path, what string, err error) *part {
	p := &part{src: &wea.Source{Path: path}, ev: &wea.Evidence{}}
	p.ev.Problems = []wea.Problem{{Ref: wea.Ref{Source: p.src}, Cause: fmt.Sprintf("%s: %v", what, plainly(err))}}
	p.memo.Sum = sha256.Sum256([]byte(path))
	return p
}

func plainly(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("it is cut short")
	}
	return cause(err)
}

// parse decodes one content. Unless it is the whole file, one that is of no known format is not read to its end.
func (p *pass) parse(path string, c *content.Reader, whole bool) *part {
	out := &part{src: &wea.Source{Path: path}, ev: &wea.Evidence{}}
	out.stack = p.spool.Stack(out.src)
	head := c.Head()
	kind, foreign := sniff.Identify(head)
	switch {
	case foreign:
		p.refuseKind(out, kind, whole)
	case capture.Sniff(head):
		out.memo.Capture = capture.Read(c, out.src, out.ev, out.stack)
		out.memo.IsCapture = true
	case converted.Is(head):
		files := converted.Read(c, out.src)
		out.ev, out.described = &files[0].Evidence, files[1:]
	case capfile.Is(head):
		capfile.Read(c, out.src, out.ev)
	case inventory.Is(head):
		out.src.Format, out.src.Notes = "inventory", []string{"It is a cell inventory, which is used only when given with --cells."}
	case policy.Is(head):
		out.src.Format, out.src.Notes = "policy", []string{"It is a policy, which is used only when given with --policy."}
	default:
		out.memo.Layout = p.layoutFor(path, c)
		if out.text = textlog.Read(c, out.src, out.memo.Layout, out.stack); out.text.Binary && !whole {
			return out
		}
		out.text.Growing = whole && p.file.regular
		if out.text.Prose && p.isFound(whole) {
			out.text = nil
			passOver(out, "it has no sign of warning traffic, and is no log")
			break
		}
		out.memo.ByName = out.text.ByName
		if out.memo.ByName {
			out.memo.Name = nameTime(path)
		}
	}
	var starts []content.Sum
	out.memo.Identity, starts, out.err = c.Finish()
	out.earlier = p.known.earlier(path, &out.memo, starts)
	return out
}

// layoutFor is the policy's layout, or else the one under which the start of this content was read before.
func (r *run) layoutFor(path string, c *content.Reader) textlog.Layout {
	layout := r.givenLayout(path)
	if mark, ok := c.HeadMark(); ok && layout == (textlog.Layout{}) {
		for _, k := range r.known.byHead[mark] {
			if !k.superseded {
				return k.Layout
			}
		}
	}
	return layout
}

func (r *run) givenLayout(path string) textlog.Layout {
	s := r.Policy.Source(path)
	return textlog.Layout{
		TimePattern: s.TimePattern, TimeFormat: s.TimeFormat, TimeField: s.TimeField, PrefixPattern: s.PrefixPattern, Fields: mapping.Encode(s.Fields),
	}
}
