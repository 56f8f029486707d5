package main

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"auditor/reports"
	"auditor/store"
)

func serveCommand() *cli.Command {
	return &cli.Command{
		Name:      "serve",
		Usage:     "explore the incidents, alerts, findings and messages in a browser",
		ArgsUsage: "[PATH...]",
		Description: `It only reads, and listens only on this machine. Open the address that it prints; Ctrl-C ends it.

Examples:
  auditor serve logs/ pws.pcap --cells cells.csv
  auditor serve --store wea --zone America/Chicago --port 8370`,
		Flags: evidenceFlags(
			&cli.UintFlag{Name: "port", Usage: "listen on `PORT` of 127.0.0.1", DefaultText: "any that is free"},
			tableFlag(), zoneFlag()),
		Action: runServe,
	}
}

func runServe(c *cli.Context) error {
	session, err := readSession(c)
	if err != nil {
		return err
	}
	// A port that is taken is known before a year of evidence is read.
	listener, err := new(net.ListenConfig).Listen(c.Context, "tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(int(c.Uint("port")))))
	if err != nil {
		return fmt.Errorf("cannot listen on port %d: %w", c.Uint("port"), errors.Unwrap(err))
	}
	defer listener.Close()
	return withAudit(c, func(e *evidence, a *store.Audit) error {
		if len(session.Files) > 0 { // a file that cannot be read is told now, and not at every query
			if _, err := e.query(c.Context, []string{"SELECT 1"}, session); err != nil {
				return err
			}
		}
		token := strings.ToLower(rand.Text())
		pages := reports.Explorer(reports.Exploration{Audit: a, Store: e.store, Files: session.Files, Stories: e.stories, Zone: session.Zone, Apart: runQueryApart})
		if _, err := fmt.Printf("http://%s/%s/\n", listener.Addr(), token); err != nil {
			return err
		}
		warn("open that address in a browser; whoever has it on this machine can read the evidence. Ctrl-C ends it")
		return serve(c.Context, listener, guarded(token, pages))
	})
}

// serve returns once it is interrupted and no request is using the store.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, WriteTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	// A browser opens connections ahead of need, and Shutdown would wait for those.
	patience, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if server.Shutdown(patience) != nil {
		return server.Close()
	}
	return nil
}

// guarded lets through only requests that have the token as their first folder, which keeps out the machine's other
// users, and that name a loopback host, which keeps out a web page whose name has been made to point here.
func guarded(token string, pages http.Handler) http.Handler {
	pages = http.StripPrefix("/"+token, pages)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host, _, err := net.SplitHostPort(r.Host) // any port, since a tunnel may have another
		if err != nil {
			host = r.Host
		}
		given, _, inFolder := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		switch {
		case host != "127.0.0.1" && !strings.EqualFold(host, "localhost"):
			http.Error(w, "This server answers only to 127.0.0.1 and localhost.", http.StatusForbidden)
		case subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1:
			http.Error(w, "Open the whole address that `auditor serve` printed.", http.StatusForbidden)
		case !inFolder:
			http.Redirect(w, r, "/"+token+"/", http.StatusFound)
		default:
			pages.ServeHTTP(w, r)
		}
	})
}
