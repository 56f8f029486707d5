package helpfile

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

// cases are the arms of a shell's case on the words so far. Each sets the commands and the flags that may follow.
func cases(app *cli.App) string {
	var b strings.Builder
	for _, c := range commands(app) {
		var names []string
		for _, sub := range subcommands(c.Command) {
			names = append(names, sub.Name)
		}
		flags := []string{"--help"}
		for _, f := range c.flags() {
			flags = append(flags, "--"+f.name)
		}
		fmt.Fprintf(&b, "      %q) next=(%s) flags=(%s) ;;\n", c.words, strings.Join(names, " "), strings.Join(flags, " "))
	}
	return b.String()
}

// Bash completes commands and flags, and leaves the rest to the shell's completion of files.
func Bash(app *cli.App) string {
	return fmt.Sprintf(`_%[1]s() {
  local typed= word now=${COMP_WORDS[COMP_CWORD]} next flags
  for word in %[1]s "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    typed=${typed:+$typed }$word
    case $typed in
%[2]s      *) next=() ;;
    esac
  done
  [[ $now == -* ]] && next=("${flags[@]}")
  mapfile -t COMPREPLY < <(compgen -W "${next[*]}" -- "$now")
}
complete -o default -F _%[1]s %[1]s
`, app.Name, cases(app))
}

// Zsh is Bash for zsh.
func Zsh(app *cli.App) string {
	return fmt.Sprintf(`#compdef %[1]s
local typed= word
local -a next flags
for word in %[1]s "${(@)words[2,CURRENT-1]}"; do
  typed=${typed:+$typed }$word
  case $typed in
%[2]s      *) next=() ;;
  esac
done
[[ $PREFIX == -* ]] && next=($flags)
if (($#next)); then compadd -a next; else _files; fi
`, app.Name, cases(app))
}

// Fish completes commands and flags, with what each does.
func Fish(app *cli.App) string {
	var b strings.Builder
	quote := strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace
	for _, c := range commands(app) {
		var tests, names []string
		for _, word := range strings.Fields(c.words)[1:] {
			tests = append(tests, "__fish_seen_subcommand_from "+word)
		}
		for _, sub := range subcommands(c.Command) {
			names = append(names, sub.Name)
		}
		if len(names) > 0 {
			tests = append(tests, "not __fish_seen_subcommand_from "+strings.Join(names, " "))
		}
		start := fmt.Sprintf("complete -c %s -n '%s'", app.Name, strings.Join(tests, "; and "))
		for _, sub := range subcommands(c.Command) {
			fmt.Fprintf(&b, "%s -f -a %s -d '%s'\n", start, sub.Name, quote(sub.Usage))
		}
		for _, f := range c.flags() {
			if f.value != "" {
				f.name += " -r"
			}
			fmt.Fprintf(&b, "%s -l %s -d '%s'\n", start, f.name, quote(f.usage))
		}
	}
	return b.String()
}
