package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestManPageHasEveryCommand(t *testing.T) {
	page := newDesk(t).run(statusDone, "generate", "man")
	for _, c := range newApp().VisibleCommands() {
		page.says(`.SS \&auditor ` + c.Name)
	}
	page.says(`auditor report alert\-log`, `\fB\&\-\-fail\-on\fR \fILEVEL\fR`, "auditor "+release)
}

func TestBashCompletes(t *testing.T) {
	d := newDesk(t)
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("there is no bash")
	}
	script := d.run(statusDone, "generate", "bash").stdout
	for typed, want := range map[string]string{
		"ver": "verify", "report ni": "nightly", "audit logs --fail": "--fail-on", "plot map logs --lang": "--language", "audit lo": "", "gen": "",
	} {
		try := "COMP_WORDS=(auditor " + typed + `); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _auditor; echo "${COMPREPLY[*]}"`
		d.same(typed, strings.TrimSpace(string(must(exec.Command("bash", "-c", script+try).CombinedOutput()))), want)
	}
}
