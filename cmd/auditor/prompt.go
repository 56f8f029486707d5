package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/term"

	"auditor/reports"
	"auditor/store"
)

const promptHelp = `End a statement with a semicolon, or give a query's name. Up and down recall earlier lines.
CREATE VIEW and SET TimeZone last until you leave.
  .tables          the tables        .format table|csv|json    how results are written
  .list [TABLE]    their columns     .set NAME VALUE           a variable for getvariable('NAME')
  .queries         named queries     .quit, or Ctrl-D          leave; Ctrl-C stops a query
`

// runningQuery, while it is set, takes Ctrl-C in place of the whole run.
var runningQuery atomic.Pointer[context.CancelFunc]

// prompt reads statements from a terminal.
type prompt struct {
	store    *store.Store
	format   string
	session  *store.Session
	lines    *term.Terminal
	keyboard keyboard
}

func runPrompt(ctx context.Context, s *store.Store, format string, session *store.Session) error {
	p := &prompt{store: s, format: format, session: session}
	p.lines = term.NewTerminal(&p.keyboard, "")
	p.lines.History = loadHistory()
	fmt.Fprint(os.Stderr, promptHelp)
	for pending := ""; ctx.Err() == nil; {
		line, err := p.readLine(pending != "")
		switch {
		case errors.Is(err, io.EOF):
			fmt.Fprintln(os.Stderr)
			return nil
		case err != nil && !errors.Is(err, term.ErrPasteIndicator):
			return err
		case p.keyboard.abandoned:
			pending, p.keyboard.abandoned = "", false
			continue
		}
		word := strings.TrimRight(strings.TrimSpace(line), ";")
		switch {
		case pending == "" && slices.Contains([]string{".quit", ".exit", "quit", "exit", `\q`}, word):
			return nil
		case pending == "" && (strings.HasPrefix(word, ".") || word == "help"):
			err = p.command(strings.Fields(word))
		case pending == "" && namedQuery(word) != nil:
			err = p.run(ctx, word)
		default:
			var whole []string
			whole, pending = store.Statements(pending + "\n" + line)
			err = p.run(ctx, strings.Join(whole, "\n;"))
		}
		if err != nil {
			warn("%v", err)
		}
	}
	return ctx.Err()
}

func (p *prompt) readLine(continued bool) (string, error) {
	state, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return "", err
	}
	defer term.Restore(int(os.Stdin.Fd()), state) //nolint:errcheck // There is nothing more to try.
	if width, height, err := term.GetSize(int(os.Stdin.Fd())); err == nil && width > 0 {
		_ = p.lines.SetSize(width, height)
	}
	if p.lines.SetPrompt("sql> "); continued {
		p.lines.SetPrompt("...> ")
	}
	return p.lines.ReadLine()
}

func (p *prompt) run(ctx context.Context, text string) error {
	statements, err := expand(text, p.session.Variables)
	if err != nil || len(statements) == 0 {
		return err
	}
	// DuckDB starts afresh each time, so that it has the variables as they now are.
	db, err := p.store.Start(ctx, p.session)
	if err != nil {
		return err
	}
	defer db.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	runningQuery.Store(&cancel)
	defer runningQuery.Store(nil)
	err = toStdout(func(w io.Writer) error { return writeResults(ctx, w, db, statements, p.format, terminal()) })
	if ctx.Err() != nil {
		return errors.New("the query was stopped")
	}
	return err
}

func (p *prompt) command(words []string) error {
	switch name, args := words[0], words[1:]; {
	case name == ".tables":
		for _, t := range store.Tables() {
			fmt.Printf("%-14s%s\n", t.Name, t.Doc)
		}
	case name == ".list" || name == ".schema":
		return listTables(os.Stdout, args)
	case name == ".queries":
		return reports.Tables(os.Stdout, nil, store.NamedQueries(), terminal())
	case name == ".format" && len(args) == 1 && !isBinary(args[0]) && slices.Contains(queryFormats, args[0]):
		p.format = args[0]
	case name == ".set" && len(args) > 1:
		p.session.Set(args[0], strings.Join(args[1:], " "))
	default:
		fmt.Fprint(os.Stderr, promptHelp)
	}
	return nil
}

// keyboard is the terminal as the line editor sees it. Ctrl-C abandons the statement, where the editor would quit.
type keyboard struct {
	typed     []byte
	abandoned bool
}

func (k *keyboard) Write(b []byte) (int, error) { return os.Stderr.Write(b) }

func (k *keyboard) Read(b []byte) (int, error) {
	if len(k.typed) == 0 {
		n, err := os.Stdin.Read(b)
		if !bytes.Contains(b[:n], []byte{'\x03'}) {
			return n, err
		}
		k.typed, k.abandoned = []byte("\x05\x15\r"), true // to the end, erase to the start, enter
	}
	n := copy(b, k.typed)
	k.typed = k.typed[n:]
	return n, nil
}

// history is the lines typed, oldest first. It is kept between runs where the user has a cache folder.
type history struct {
	path  string
	lines []string
}

const historyLines = 1000

func loadHistory() *history {
	h := &history{}
	if dir, err := os.UserCacheDir(); err == nil {
		h.path = filepath.Join(dir, "auditor", "history")
		b, _ := os.ReadFile(h.path)
		h.lines = strings.FieldsFunc(string(b), func(r rune) bool { return r == '\n' })
	}
	return h
}

func (h *history) Len() int           { return len(h.lines) }
func (h *history) At(back int) string { return h.lines[len(h.lines)-1-back] }

func (h *history) Add(line string) {
	if strings.TrimSpace(line) == "" || h.Len() > 0 && h.At(0) == line {
		return
	}
	h.lines = append(h.lines[max(h.Len()-historyLines+1, 0):], line)
	// A history that cannot be saved is no reason to stop.
	if h.path != "" && os.MkdirAll(filepath.Dir(h.path), 0o700) == nil {
		_ = os.WriteFile(h.path, []byte(strings.Join(h.lines, "\n")+"\n"), 0o600)
	}
}
