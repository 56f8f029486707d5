package main

import (
	"context"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// A tab is a page in headless Chromium.
type tab struct {
	*desk
	ctx context.Context
}

func (d *desk) newTab() tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(tool(d.T, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	d.Cleanup(closeBrowser)
	d.Cleanup(closeTab)
	d.check(chromedp.Do(ctx))
	return tab{d, ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	b.check(chromedp.Do(b.ctx, steps...))
}

func (b tab) expect(expression, want string) {
	b.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	b.check(err)
	b.same(expression, got, want)
}

func TestPagesInABrowser(t *testing.T) {
	b := newDesk(t).newTab()
	b.writeHostile()
	b.run(statusDone, "audit", "logs", "--cells", cells, "--out", ".")
	b.run(statusDone, "report", "incident", "logs", "--cells", cells, "--out", "incident.html")
	b.run(statusDone, "report", "nightly", "logs", "--out", "nightly.html")
	var requests atomic.Int32
	b.check(chromedp.Listen(b.ctx, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, "data:") {
			requests.Add(1)
		}
	}))
	const (
		alerts = `[...document.querySelectorAll("table.long")].find(t => t.rows[0].innerText.includes("Received"))`
		shown  = `[...` + alerts + `.tBodies[0].rows].filter(r => !r.hidden).map(r => r.cells[0].innerText)`
	)
	pages := []string{"index.html", "incident.html", "nightly.html"}
	for _, page := range pages {
		b.do(chromedp.EmulateViewport(360, 740), chromedp.Navigate("file://"+b.path(page)))
		b.expect(`window.ran + " " + document.images.length + " " + document.body.innerText.includes("<img src=x")`, "undefined 0 true")
		b.expect(`[...document.links].filter(a => !document.getElementById(a.hash.slice(1)))`, "")
		b.expect(`document.querySelectorAll("td a[href^='#alert-']").length >= 6`, "true")
		b.expect(`document.documentElement.scrollWidth`, "360")

		b.expect(`(b => (b.click(), b.click(), `+shown+`))(`+alerts+`.querySelector("button"))`, "3ee814ec,3ee814a9,3ee81483,3ee8145d,3ee81442")
		b.expect(`(f => (f.value = "MEADE", f.dispatchEvent(new Event("input")), `+shown+`))(`+alerts+`.parentElement.previousElementSibling)`, "3ee81483,3ee8145d")
	}
	b.same("requests, the pages' own among them", requests.Load(), len(pages))

	must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}))
	b.expect(`(s => [s.breakInside, s.textDecorationLine])(getComputedStyle(document.querySelector("tbody tr")))`, "avoid,none")
	b.expect(`getComputedStyle(document.querySelector("input")).display`, "none")

	must(chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}))
	b.do(chromedp.Navigate("file://" + b.path("index.html")))
	b.expect(`document.querySelectorAll("input").length + " " + `+shown+`.length + " " + (document.querySelectorAll("svg").length > 5)`, "0 5 true")
}
