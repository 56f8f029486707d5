package main

import (
	"bufio"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// serve starts the explorer, and gives its address. It must end cleanly on Ctrl-C.
func (d *desk) serve(args ...string) string {
	cmd := d.command(append([]string{"serve"}, args...)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	out := must(cmd.StdoutPipe())
	d.check(cmd.Start())
	d.Cleanup(func() {
		_ = cmd.Wait() // it tells of the cancelling
		d.same("its exit status", cmd.ProcessState.ExitCode(), 0)
	})
	return strings.TrimSpace(must(bufio.NewReader(out).ReadString('\n')))
}

func (d *desk) get(want int, method, address, host string) string {
	d.Helper()
	request := must(http.NewRequestWithContext(d.Context(), method, address, nil))
	request.Host = host
	response := must((&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Do(request))
	defer response.Body.Close()
	body := string(must(io.ReadAll(response.Body)))
	if response.StatusCode != want {
		d.Errorf("%s %.200s gave %s, want %d: %s", method, address, response.Status, want, body[max(0, strings.Index(body, "<main>")):][:min(len(body), 60)])
	}
	return body
}

func TestServeIsGuardedAndBounded(t *testing.T) {
	d := newDesk(t)
	d.run(statusDone, "ingest", incident, "--store", "wea")
	d.write("private.csv", []byte("a\n1\n"))
	before, home := d.files("."), d.serve("--store", "wea")
	root := must(url.Parse(home))
	if root.Hostname() != "127.0.0.1" || len(root.Path) < 26 || d.serve("--store", "wea")[len(home)-20:] == home[len(home)-20:] {
		t.Fatalf("the address %s is not on loopback, or its token is short or the same each time", home)
	}
	page := func(want int, address string, says ...string) {
		t.Helper()
		expectPhrases(t, address, d.get(want, http.MethodGet, home+address, ""), says...)
	}
	page(http.StatusOK, "", "did not reach the public")
	d.get(http.StatusOK, http.MethodGet, home, "localhost:9000")
	d.get(http.StatusForbidden, http.MethodGet, home, "rebound.example:"+root.Port())
	d.get(http.StatusForbidden, http.MethodGet, "http://"+root.Host+"/alerts", "")
	d.get(http.StatusForbidden, http.MethodGet, home[:len(home)-2]+"/alerts", "")
	d.get(http.StatusMethodNotAllowed, http.MethodPost, home+"sql", "")
	page(http.StatusNotFound, "alert?id=none", "no alert")
	page(http.StatusNotFound, "message?file=private.csv&line=1", "no file")
	page(http.StatusOK, "message?file="+url.QueryEscape(incident+"/pws.pcap"), "A sign: flow", "No warning message")
	page(http.StatusBadRequest, "alerts?from=May", "not a date")
	page(http.StatusOK, "alerts?from=2026-05&to=2026-05-19&outcome=not+broadcast&page=7", "1 of 5 alerts", "3ee814a9")

	sql := func(text string) string { return "?q=" + url.QueryEscape(text) }
	page(http.StatusBadRequest, "sql"+sql("copy alerts to 'out.csv'"), "statements that read")
	page(http.StatusBadRequest, "sql"+sql("from 'private.csv'"), "Permission")
	page(http.StatusOK, "sql"+sql("from range(1000000000000)"), "Only the first 1,000 rows")
	page(http.StatusBadRequest, "sql"+sql("select list(range) from range(200000000)"), "MiB of memory")
	if runtime.GOOS == "linux" {
		page(http.StatusBadRequest, "sql"+sql("select repeat(repeat('x', 1500000), 1000)"), "MiB of memory")
	}
	page(http.StatusBadRequest, "sql"+sql("select repeat('x', 100000) from range(1000)"), "over 64 MiB")
	page(http.StatusBadRequest, "download"+sql("from range(100001)")+"&format=csv", "over 100,000 rows")
	page(http.StatusOK, "download"+sql("select rule, what from incidents")+"&format=csv", "alert-not-forwarded,gateway", "forwarded no Spanish")
	page(http.StatusBadRequest, "sql"+sql("select max(hash(range)) from range(1000000000000)"), "was stopped after 10")
	if !maps.Equal(before, d.files(".")) {
		t.Error("serving changed a file")
	}
}

func TestServeInABrowser(t *testing.T) {
	b := newDesk(t).newTab()
	b.writeHostile()
	home := b.serve("logs", "--cells", cells)
	var elsewhere atomic.Int32
	b.check(chromedp.Listen(b.ctx, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, "data:") && !strings.HasPrefix(sent.Request.URL, home) {
			elsewhere.Add(1)
		}
	}))
	// follow goes where a script says, as a click would, and checks the page.
	follow := func(script string, says ...string) {
		t.Helper()
		b.do(chromedp.Navigate(must(chromedp.Run(b.ctx, chromedp.Evaluate[string](script)))))
		b.expect(`window.ran + " " + document.images.length + " " + document.scripts.length + " " + document.documentElement.scrollWidth`, "undefined 0 1 360")
		expectPhrases(t, script, must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))), says...)
	}
	link := func(text string) string {
		return `[...document.links].find(a => a.innerText.includes("` + text + `")).href`
	}
	submit := func(field, value string) string {
		return `(f => (f["` + field + `"].value = "` + value + `", f.action + "?" + new URLSearchParams(new FormData(f))))(document.forms[0])`
	}
	const hostile = "<img src=x"
	b.do(chromedp.EmulateViewport(360, 740))
	follow(`"`+home+`"`, "did not reach the public", "forwarded no Spanish")
	follow(link("Incidents"), "incidents, the latest first", "stop-missing")
	follow(submit("q", "forwarded SPANISH"), "Search 1 of ")
	follow(link("inc-"), "Last good alert", "3ee81483")
	follow(link("3ee814a9"), hostile, "not broadcast", "The messages")
	follow(link("cmac.log:743"), "<CMAC_message_number>3ee814a9", "onerror", "SHA-256")
	follow(link("Alerts"), "5 of 5 alerts")
	follow(submit("q", "<script>window.ran=1</script>"), "1 of 5 alerts")
	follow(link("Findings"), "serial-reused")
	follow(link("pws.pcap frame 240"), `"serial": 22336`, "00000000")
	follow(link("Evidence"), "logs/cbem.log")
	follow(link("SQL"), "broadcasts")
	follow(link("on-air"), "Give at a value")
	follow(submit("set.at", "2026-05-19T22:50Z"), "2 rows", hostile)
	follow(submit("q", `select area as \"</th><img src=x>\", 1 as n from alerts -- </textarea><script>window.ran=1</script>`), "5 rows", "</th><img src=x>")
	follow(link("plot it"), "n by </th>")
	b.same("requests to anywhere else", elsewhere.Load(), 0)
}
