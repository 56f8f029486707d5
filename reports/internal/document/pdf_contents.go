package document

import "fmt"

// entry is a line of the contents, whose page number is filled in last.
type entry struct {
	id   string
	page int
	y    float64
}

// contents begins a page, so that the summary before it stands alone.
func (p *printer) contents(rest []Block) {
	const numberWidth = 30
	p.newPage()
	p.heading(&Heading{Level: 1, ID: contentsID, Text: "Contents"}, nil)
	for _, h := range outline(rest) {
		indent, tone := 14*float64(h.Level-1), map[int]Tone{1: Strong}[h.Level]
		p.room(bodySize * leading)
		line := p.wrap(Text{{Text: clip(h.Text, 95), Tone: tone, Link: h.ID}}, pageWidth-indent-numberWidth, bodySize)[0]
		p.print(line, margin+indent, p.y, bodySize)
		p.entries = append(p.entries, entry{h.ID, p.PageNo(), p.y})
		p.y += bodySize*leading + 1.5
	}
	p.y += 8
}

func (p *printer) numberContents(page int) {
	for _, e := range p.entries {
		if e.page == page {
			number := fmt.Sprint(p.pages[e.id])
			p.use(Plain, bodySize)
			p.Text(margin+pageWidth-p.GetStringWidth(number), e.y+bodySize, number)
		}
	}
}
