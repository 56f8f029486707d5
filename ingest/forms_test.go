package ingest

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"mime/quotedprintable"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func inCSV(text string) string                     { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }
func inSQL(text string) string                     { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
func b64[T string | []byte](b T) string            { return base64.StdEncoding.EncodeToString([]byte(b)) }
func replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
func late(e entry) time.Time                       { return e.at.Add(7 * time.Second).Truncate(time.Second) }
func utf16(text string) string {
	return must(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(text))
}

func table2(cell func(e entry) string) form {
	return rows("logged_at,payload\n", func(_ int, e entry) string { return e.sql() + "," + cell(e) }, "")
}

func jsonList(open string, each func(e entry) string, end string) form {
	return func(all []entry) string {
		return open + strings.TrimSuffix(lines(func(e entry) string { return each(e) + "," })(all), ",\n") + end
	}
}

func indented(text string) string {
	var out bytes.Buffer
	must(0, json.Indent(&out, []byte(text), "", "  "))
	return out.String()
}

func splitAt(size int, body func(e entry) string) form {
	return lines(func(e entry) string {
		return prefixed(e.iso()+" gw1 wea[812]: ", strings.Join(pieces(e.words+": "+body(e), size), "\n"))
	})
}

func exchanges(header string, row func(request, answer entry) string) form {
	return func(all []entry) string {
		text := header
		for _, request := range all {
			answers := func(e entry) bool {
				return e.value("message_type") == "Ack" && e.value("referenced_message_number") == request.value("message_number")
			}
			if i := slices.IndexFunc(all, answers); i >= 0 {
				text += row(request, all[i]) + "\n"
			}
		}
		return text
	}
}

func workbook(cells func(e entry) []any) form {
	return func(all []entry) string {
		book := excelize.NewFile()
		must(0, book.SetSheetRow("Sheet1", "A1", &[]string{"Logged", "Peer", "Message"}))
		for i, e := range all {
			must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+2), new(cells(e))))
		}
		return must(book.WriteToBuffer()).String()
	}
}

// readable are forms that must give the clean audit.
var readable = map[string]form{
	"bytes as \\x":         manyLines.then(highAs(`\x%02X`)),
	"bytes in octal":       manyLines.then(highAs(`\%03o`)),
	"bytes in brackets":    manyLines.then(highAs("[0x%02x]")),
	"bytes as less shows":  manyLines.then(highAs("<%02X>")),
	"rsyslog's escapes":    lines(func(e entry) string { return e.iso() + " gw wea[1]: " + strings.ReplaceAll(e.xml, "\n", "#012") }).then(highAs("#%03o")),
	"characters as \\u":    manyLines.then(eachAccent(func(r rune) string { return fmt.Sprintf(`\u%04x`, r) })),
	"question marks":       manyLines.then(eachAccent(func(rune) string { return "?" })),
	"a mark for each byte": manyLines.then(eachHigh(func(byte) string { return "?" })),
	"replacement marks":    manyLines.then(eachHigh(func(byte) string { return "\ufffd" })),
	"encoded twice":        manyLines.then(eachHigh(func(c byte) string { return string(charmap.Windows1252.DecodeByte(c)) })),
	"Python's bytes": lines(func(e entry) string {
		return e.iso() + " body=b'" + replaced("\n", `\n`, "'", `\'`)(e.xml) + "'"
	}).then(highAs(`\x%02x`)),
	"nginx": lines(func(e entry) string {
		return e.at.Format(`10.0.0.1 - - [02/Jan/2006:15:04:05 -0700] "POST / HTTP/1.1" 200 "`) + replaced("\n", `\x0A`, `"`, `\x22`)(e.xml) + `"`
	}).then(highAs(`\x%02X`)),
	"a form's body": lines(func(e entry) string { return e.iso() + " xml=" + url.QueryEscape(e.xml) }),
	"a wire log": lines(func(e entry) string {
		body := strings.ReplaceAll(highAs("[0x%x]")(e.xml), "\n", "[\\n]\"\n\"")
		return prefixed(e.sql()+" DEBUG wire - http-outgoing-3 >> ", "\"POST / HTTP/1.1[\\r][\\n]\"\n\"[\\r][\\n]\"\n\""+body+`"`)
	}),

	"split at 480":            splitAt(480, entry.oneLine),
	"split at 1024, escaped":  splitAt(1024, func(e entry) string { return strings.ReplaceAll(e.xml, "\n", "#012") }),
	"split at 301, escaped":   splitAt(301, func(e entry) string { return strings.ReplaceAll(e.xml, "\n", "#012") }),
	"wrapped at 80":           manyLines.then(folded(80)),
	"one line wrapped at 132": oneLine.then(folded(132)),
	"newest first":            manyLines.backwards(),
	"whole seconds, newest first": rows("Time,Payload\n", func(_ int, e entry) string {
		return e.at.Format(time.DateTime) + "," + inCSV(e.xml)
	}, "").backwards(),
	"grep's prefixes": manyLines.then(func(text string) string { return strings.TrimSuffix(prefixed("gw1.log: ", text), "gw1.log: ") }),

	"a relay's stamp": lines(func(e entry) string {
		return late(e).Format(iso) + " gw1 wea[812]: " + e.sql() + " INFO " + e.oneLine()
	}),
	"a relay's stamp on each line": lines(func(e entry) string {
		return prefixed(late(e).Format(iso)+" stdout F ", e.at.In(chicago).Format("2006-01-02 15:04:05,000")+" INFO "+e.words+"\n"+e.xml)
	}),
	"Filebeat": lines(func(e entry) string {
		return `{"@timestamp":"` + late(e).Format(iso) + `","message":` + quoted(e.at.In(chicago).Format("15:04:05.000 ")+e.xml) + "}"
	}),
	"JSON in Docker's": lines(func(e entry) string {
		return `{"log":` + quoted(`{"ts":"`+e.iso()+`","msg":`+quoted(e.xml)+"}\n") + `,"time":"` + late(e).Format(iso) + `"}`
	}),
	"JSON in syslog": lines(func(e entry) string {
		return late(e).Format(iso) + ` gw1 wea[8]: {"msg":` + quoted(e.xml) + `,"time":"` + e.iso() + `"}`
	}),
	"Log4j 2": lines(func(e entry) string {
		return fmt.Sprintf(`{"instant":{"epochSecond":%d,"nanoOfSecond":%d},"message":%s}`, e.at.Unix(), e.at.Nanosecond(), quoted(e.xml))
	}),
	"a protobuf's time": lines(func(e entry) string {
		return fmt.Sprintf(`{"timestamp":{"seconds":%d,"nanos":%d},"data":%q}`, e.at.Unix(), e.at.Nanosecond(), b64(e.xml))
	}),
	"the journal's bytes": lines(func(e entry) string {
		return fmt.Sprintf(`{"__REALTIME_TIMESTAMP":"%d","MESSAGE":%s}`, e.at.UnixMicro(), strings.ReplaceAll(fmt.Sprintf("%d", []byte(e.xml)), " ", ","))
	}),
	"CloudWatch Insights": jsonList(`{"results":[`, func(e entry) string {
		return `[{"field":"@timestamp","value":"` + e.sql() + `"},{"field":"@message","value":` + quoted(e.xml) + "}]"
	}, "]}").then(indented),
	"OpenTelemetry": jsonList(`{"resourceLogs":[{"scopeLogs":[{"logRecords":[`, func(e entry) string {
		return fmt.Sprintf(`{"timeUnixNano":"%d","observedTimeUnixNano":"%d","body":{"stringValue":"message"},"attributes":[{"key":"xml","value":{"stringValue":%s}}]}`,
			e.at.UnixNano(), late(e).UnixNano(), quoted(e.xml))
	}, "]}]}]}"),
	"Loki": jsonList(`{"data":{"result":[{"stream":{"app":"wea"},"values":[`, func(e entry) string {
		return fmt.Sprintf(`["%d",%s]`, e.at.UnixNano(), quoted(e.xml))
	}, "]}]}}"),
	"rows as arrays": jsonList(`{"fields":["_time","_raw"],"rows":[`, func(e entry) string { return "[" + quoted(e.iso()) + "," + quoted(e.xml) + "]" }, "]}"),
	"MongoDB": lines(func(e entry) string {
		return `{"_id":{"$oid":"65f1"},"at":{"$date":"` + e.iso() + `"},"xml":` + quoted(e.xml) + "}"
	}),
	"GELF": lines(func(e entry) string {
		return fmt.Sprintf(`{"short_message":%s,"full_message":%s,"timestamp":%.3f}`, quoted(e.xml[:100]), quoted(e.xml), float64(e.at.UnixMilli())/1000)
	}),

	"bytea":            table2(func(e entry) string { return `\x` + hex.EncodeToString([]byte(e.xml)) }),
	"nvarchar in hex":  table2(func(e entry) string { return fmt.Sprintf("0x%X", utf16(e.xml)) }),
	"base 64 in lines": table2(func(e entry) string { return inCSV(strings.Join(pieces(b64(e.xml), 76), "\n")) }),
	"gzip in base 64":  table2(func(e entry) string { return b64(gzipped([]byte(e.xml))) }),
	"zlib in base 64": table2(func(e entry) string {
		var packed bytes.Buffer
		w := zlib.NewWriter(&packed)
		must(w.Write([]byte(e.xml)))
		must(0, w.Close())
		return b64(packed.Bytes())
	}),
	"base 64 in a line":    lines(func(e entry) string { return e.iso() + " " + e.words + " payload=" + b64(e.xml) + " ok" }),
	"hex in a line":        lines(func(e entry) string { return fmt.Sprintf("%s %s: %x", e.iso(), e.words, e.xml) }),
	"spaced hex in a line": lines(func(e entry) string { return fmt.Sprintf("%s data: % X", e.iso(), e.xml) }),
	"a row for each exchange": exchanges("response_at,response,request_at,request\n", func(q, a entry) string {
		return a.sql() + "," + inCSV(a.xml) + "," + q.sql() + "," + inCSV(q.xml)
	}),
	"only sent_at":          rows("id,sent_at,body\n", func(i int, e entry) string { return fmt.Sprint(i, ",", e.sql(), ",", inCSV(e.xml)) }, ""),
	"no header":             lines(func(e entry) string { return e.sql() + "," + inCSV(e.xml) }),
	"no header, time last":  lines(func(e entry) string { return inCSV(e.xml) + "," + e.sql() }),
	"time at the end":       lines(func(e entry) string { return e.words + " " + e.oneLine() + " at " + e.iso() }),
	"time on the next line": lines(func(e entry) string { return e.xml + "\nlogged at " + e.iso() + "\n" }),
	"Splunk's CSV": rows(`"_raw","_time","_indextime"`+"\n", func(_ int, e entry) string {
		return inCSV(e.at.In(chicago).Format("2006-01-02 15:04:05,000 ")+e.xml) + "," + inCSV(e.at.In(chicago).Format(iso)) + fmt.Sprint(",", late(e).Unix())
	}, "").backwards(),
	"mysql -B": rows("id\tcreated\tbody\n", func(i int, e entry) string {
		return fmt.Sprint(i, "\t", e.sql(), "\t", strings.ReplaceAll(e.xml, "\n", `\n`))
	}, ""),
	"psql -A": rows("id|created|body\n", func(i int, e entry) string { return fmt.Sprint(i, "|", e.sql(), "|", e.xml) }, "(9 rows)\n"),
	"psql": rows(" id | body | created\n----+------------+--------\n", func(i int, e entry) string {
		first, rest, _ := strings.Cut(e.xml, "\n")
		return fmt.Sprintf(" %d | %s  +| %s\n    | %s   | ", i, first, e.sql(), strings.ReplaceAll(rest, "\n", "  +| \n    | "))
	}, "(9 rows)\n"),
	"psql -x": rows("", func(i int, e entry) string {
		return fmt.Sprintf("-[ RECORD %d ]----\nbody    | %s\ncreated | %s", i+1, strings.ReplaceAll(e.xml, "\n", " +\n        | "), e.sql())
	}, ""),
	"mysql's box": rows("+----+--------------+---------+\n| id | body | created |\n+----+--------------+---------+\n", func(i int, e entry) string {
		return fmt.Sprintf("| %d | %s | %s |", i, e.xml, e.sql())
	}, "+----+--------------+---------+\n9 rows in set (0.00 sec)\n"),
	"mysql \\G": rows("mysql> select * from log\\G\n", func(i int, e entry) string {
		return fmt.Sprintf("*********** %d. row ***********\n   body: %s\ncreated: %s", i+1, e.xml, e.sql())
	}, ""),
	"sqlite3 -line": rows("", func(i int, e entry) string {
		return fmt.Sprintf("  id = %d\nbody = %s\n  ts = %d\n", i, e.xml, e.at.UnixMilli())
	}, ""),
	"sqlcmd": rows("id   body        created\n---- ----------- -------\n", func(i int, e entry) string {
		return fmt.Sprintf("%4d %s     %s", i, e.oneLine(), e.sql())
	}, "\n(9 rows affected)\n"),
	"Markdown": rows("| time | message |\n|---|---|\n", func(_ int, e entry) string { return "| " + e.iso() + " | `" + e.oneLine() + "` |" }, ""),
	"YAML":     lines(func(e entry) string { return "- body: |\n" + prefixed("    ", e.xml) + "\n  time: " + e.iso() }),
	"the journal's export": lines(func(e entry) string {
		return fmt.Sprintf("__CURSOR=s=1\n__REALTIME_TIMESTAMP=%d\nMESSAGE=%s %s\n", e.at.UnixMicro(), e.words, e.oneLine())
	}),
	"mysqldump": jsonList("-- MySQL dump 10.13\nCREATE TABLE `log` (\n  `body` text,\n  `updated` datetime,\n  `created` datetime\n);\nINSERT INTO `log` VALUES ", func(e entry) string {
		return "('" + replaced("\n", `\n`, `"`, `\"`, "'", `\'`)(e.xml) + "','2026-06-01 00:00:00','" + e.sql() + "')"
	}, ";\n").then(replaced("),\n(", "),(")),
	"INSERT for each row": lines(func(e entry) string {
		return "Insert into WEA.LOG (BODY,CREATED) values (" + inSQL(e.xml) + ",to_timestamp('" + e.sql() + "','YYYY-MM-DD HH24:MI:SS.FF'));"
	}),
	"pg_dump": rows("COPY public.log (id, body, created) FROM stdin;\n", func(i int, e entry) string {
		return fmt.Sprint(i, "\t", strings.ReplaceAll(e.xml, "\n", `\n`), "\t", e.sql(), "+00")
	}, "\\.\n"),
	"Splunk's XML": rows("<?xml version='1.0'?>\n<results preview='0'>\n", func(i int, e entry) string {
		return fmt.Sprintf("<result offset='%d'>\n<field k='_raw'><v xml:space='preserve'>%s</v></field>\n<field k='_time'><value><text>%s</text></value></field>\n</result>",
			i, strings.Replace(html.EscapeString(e.xml), "Ack", "<sg h='1'>Ack</sg>", 1), e.iso())
	}, "</results>\n"),
	"log4j's XML": lines(func(e entry) string {
		return fmt.Sprintf("<log4j:event logger=\"wea\" timestamp=\"%d\">\n<log4j:message><![CDATA[%s]]></log4j:message>\n</log4j:event>", e.at.UnixMilli(), e.xml)
	}),
	"messages inside XML": rows("<log>", func(_ int, e entry) string {
		return "<entry>" + strings.SplitN(e.xml, "\n", 2)[1] + "<time>" + e.iso() + "</time></entry>"
	}, "</log>"),
	"Windows's events": lines(func(e entry) string {
		return "<Event><System><EventID>7</EventID><TimeCreated SystemTime='" + e.iso() + "'/></System><EventData><Data>" + html.EscapeString(e.xml) + "</Data></EventData></Event>"
	}),
	"an HTML table": rows("<html><body><table><tr><th>Message</th><th>Time</th></tr>\n", func(_ int, e entry) string {
		return "<tr><td><pre>" + html.EscapeString(e.xml) + "</pre></td><td>" + e.sql() + "</td></tr>"
	}, "</table></body></html>"),
	"a workbook":            workbook(func(e entry) []any { return []any{e.iso(), e.words, e.xml} }),
	"a workbook with dates": workbook(func(e entry) []any { return []any{e.at, e.words, e.xml} }),
}

// refusable are forms that may be refused, so long as that is said and nobody is accused.
var refusable = map[string]form{
	"no times":          lines(func(e entry) string { return e.xml }),
	"an unknown time":   lines(func(e entry) string { return fmt.Sprintf("@%x %s", e.at.UnixNano(), e.oneLine()) }),
	"the export's time": lines(func(e entry) string { return "2026-06-01T09:00:00Z " + e.oneLine() }),
	"one stamp for all": rows("2026-04-15T14:00:00Z dump follows\n", func(_ int, e entry) string { return e.xml }, ""),
	"minutes only":      lines(func(e entry) string { return e.at.Format("2006-01-02 15:04 ") + e.oneLine() }),
	"cut at 1000":       lines(func(e entry) string { return pieces(e.iso()+" "+e.oneLine(), 1000)[0] }),
	"only the end":      lines(func(e entry) string { return e.iso() + " ..." + e.oneLine()[max(0, len(e.oneLine())-700):] }),
	"the middle left out": lines(func(e entry) string {
		if x := e.oneLine(); len(x) > 900 {
			return e.iso() + " " + x[:450] + " ... " + x[len(x)-450:]
		}
		return e.iso() + " " + e.oneLine()
	}),
	"lines newest first": lines(func(e entry) string { return prefixed(e.iso()+" gw wea[1]: ", e.xml) }).then(func(text string) string {
		all := slices.Collect(strings.Lines(text))
		slices.Reverse(all)
		return strings.Join(all, "")
	}),
	"sorted lines": lines(func(e entry) string { return prefixed(e.iso()+" gw wea[1]: ", e.xml) }).then(func(text string) string {
		return strings.Join(slices.Sorted(strings.Lines(text)), "")
	}),
	"pieces newest first": splitAt(480, entry.oneLine).then(func(text string) string {
		all := slices.Collect(strings.Lines(text))
		slices.Reverse(all)
		return strings.Join(all, "")
	}),
	"numbered pieces": lines(func(e entry) string {
		all := pieces(e.oneLine(), 500)
		for i := range all {
			all[i] = fmt.Sprintf("%s gw wea[1]: [part %d/%d] %s", e.iso(), i+1, len(all), all[i])
		}
		return strings.Join(all, "\n")
	}),
	"pieces with marks": lines(func(e entry) string {
		return e.iso() + " " + strings.Join(pieces(e.oneLine(), 700), "...\n"+e.iso()+" ...")
	}),
	"numbered lines": manyLines.then(func(text string) (out string) {
		for i, line := range strings.Split(text, "\n") {
			out += fmt.Sprintf("%6d\t%s\n", i+1, line)
		}
		return out
	}),
	"quoted in a mail": manyLines.then(func(text string) string { return prefixed("> ", text) }),
	"quoted-printable": manyLines.then(func(text string) string {
		var out strings.Builder
		w := quotedprintable.NewWriter(&out)
		must(w.Write([]byte(text)))
		must(0, w.Close())
		return out.String()
	}),
	"cat -v":              manyLines.then(eachHigh(func(c byte) string { return "M-" + string(rune(max(c&0x7f, ' '))) })),
	"accents dropped":     manyLines.then(eachAccent(func(rune) string { return "" })),
	"accents taken off":   manyLines.then(replaced("á", "a", "é", "e", "í", "i", "ó", "o", "ú", "u", "ñ", "n")),
	"code page 437":       manyLines.then(eachAccent(func(r rune) string { c, _ := charmap.CodePage437.EncodeRune(r); return string([]byte{c}) })),
	"entities twice":      manyLines.then(eachAccent(func(r rune) string { return fmt.Sprintf("&amp;#%d;", r) })),
	"in capitals":         manyLines.then(strings.ToUpper),
	"in small letters":    oneLine.then(strings.ToLower),
	"no spaces":           lines(func(e entry) string { return e.iso() + " " + strings.ReplaceAll(e.oneLine(), " ", "") }),
	"masked numbers":      manyLines.then(replaced("-100.", "-***.", "-101.", "-***.")),
	"tags taken out":      lines(func(e entry) string { return e.iso() + " " + replaced("<", " ", ">", " ")(e.oneLine()) }),
	"a dump of the bytes": lines(func(e entry) string { return e.iso() + " read\n" + hex.Dump([]byte(e.xml)) }),
	"curl's trace": lines(func(e entry) string {
		text := e.iso() + " => Send data"
		for i, piece := range pieces(strings.ReplaceAll(e.xml, "\n", "."), 64) {
			text += fmt.Sprintf("\n%04x: %s", 64*i, piece)
		}
		return text
	}),
	"tcpdump -A": lines(func(e entry) string {
		return e.iso() + " IP a > b: length 9\nE..4@.@..." + strings.Join(pieces(e.xml, 1448), "\n"+e.iso()+" IP a > b: length 9\nE..4@.@...")
	}),
	"chunks with sizes": lines(func(e entry) string {
		return e.iso() + " body\n200\n" + strings.Join(pieces(e.xml, 512), "\n200\n") + "\n0"
	}),
	"base 64 on lines":    lines(func(e entry) string { return e.iso() + " body\n" + strings.Join(pieces(b64(e.xml), 64), "\n") }),
	"all in base 64":      manyLines.then(func(text string) string { return strings.Join(pieces(b64(text), 76), "\n") }),
	"an encrypted column": table2(func(e entry) string { return b64(gzipped([]byte(e.xml))[12:]) }),
	"XML turned into JSON": lines(func(e entry) string {
		var fields []string
		for _, m := range leaf.FindAllStringSubmatch(e.xml, -1) {
			fields = append(fields, strconv.Quote(m[1])+":"+quoted(m[2]))
		}
		return `{"time":"` + e.iso() + `","message":{` + strings.Join(fields, ",") + "}}"
	}),
	"an object's fields": lines(func(e entry) string {
		return e.iso() + " Message[" + anyTag.ReplaceAllString(leaf.ReplaceAllString(e.oneLine(), "$1=$2, "), "") + "]"
	}),
	"summaries": summaries,
	"a table of summaries": rows("time,type,number\n", func(_ int, e entry) string {
		return e.iso() + "," + e.value("message_type") + "," + e.value("message_number")
	}, ""),
	"the journal's verbose form": lines(func(e entry) string {
		return e.at.Format("Mon 2006-01-02 15:04:05.000000 MST") + " [s=1;i=2]\n    _PID=8\n    MESSAGE=" + strings.ReplaceAll(e.xml, "\n", "\n            ")
	}),
	"Kibana's CSV": rows("Time,message\n", func(_ int, e entry) string {
		return inCSV(e.at.Format("Jan 2, 2006 @ 15:04:05.000")) + "," + inCSV(e.xml)
	}, "").backwards(),
	"a row for each line, newest first": rows("Time,message\n", func(_ int, e entry) string {
		all := strings.Split(e.xml, "\n")
		for i := range all {
			all[i] = e.iso() + "," + inCSV(all[i])
		}
		return strings.Join(all, "\n")
	}, "").backwards(),
	"Kafka's console": lines(func(e entry) string { return fmt.Sprintf("CreateTime:%d\tnull\t%s", e.at.UnixMilli(), e.xml) }),
	"PowerShell's list": lines(func(e entry) string {
		return "Message     : " + strings.Join(pieces(e.oneLine(), 100), "\n              ") + "\nTimeCreated : " + e.at.Format("1/2/2006 3:04:05 PM") + "\n"
	}),
	"PowerShell's table": rows("Time                Message\n----                -------\n", func(_ int, e entry) string { return e.sql() + " " + e.oneLine()[:90] + "..." }, ""),
	"a spool with pages": manyLines.then(func(text string) string {
		all := strings.Split(text, "\n")
		for i := 13; i < len(all); i += 14 {
			all[i] += "\n\nPAYLOAD\n--------------------"
		}
		return strings.Join(all, "\n")
	}),
	"two writers at once": manyLines.then(func(text string) string {
		all := strings.Split(text, "\n")
		for i := 40; i+30 < len(all); i += 97 {
			all[i], all[i+14] = all[i+14], all[i]
		}
		return strings.Join(all, "\n")
	}),
	"grep's matches": manyLines.then(func(text string) string {
		return strings.Join(slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return !strings.Contains(line, "CMAC") && !strings.Contains(line, "CBEM") }), "\n")
	}),
	"ngrep": lines(func(e entry) string {
		return e.at.Format("T 2006/01/02 15:04:05.000000") + " 10.0.0.1:80 -> 10.0.0.2:80 [AP]\n  " + strings.Join(pieces(eachHigh(func(byte) string { return "." })(strings.ReplaceAll(e.xml, "\n", ".")), 76), "\n  ")
	}),
	"strace": lines(func(e entry) string {
		return e.at.Format("812 15:04:05.000000") + ` write(7, "` + highAs(`\%o`)(replaced("\n", `\n`, `"`, `\"`)(e.xml)) + `", 900) = 900`
	}),
	"a date above, times below": rows("--- 2026-04-15 ---\n", func(_ int, e entry) string { return e.at.Format("15:04:05.000 ") + e.oneLine() }, ""),
	"only Acks": lines(func(e entry) string {
		return e.iso() + " " + map[bool]string{true: e.oneLine(), false: "payload withheld"}[e.value("message_type") == "Ack"]
	}),
	"each message twice": lines(func(e entry) string { return e.iso() + " raw " + e.oneLine() + "\n" + e.iso() + " parsed\n" + e.xml }),
	"a preview and the whole": lines(func(e entry) string {
		return e.iso() + " got " + e.oneLine()[:200] + "...\n" + e.iso() + " " + e.oneLine()
	}),
	"entities undone": manyLines.then(html.UnescapeString),
	"a SOAP envelope": lines(func(e entry) string {
		return e.iso() + " <s:Envelope><s:Body><arg0>" + html.EscapeString(e.xml) + "</arg0></s:Body></s:Envelope>"
	}),
	"a HAR file": jsonList(`{"log":{"entries":[`, func(e entry) string {
		return `{"startedDateTime":"` + e.iso() + `","time":12,"request":{"headers":[{"name":"Date","value":"Mon, 01 Jan 2001 00:00:00 GMT"}],"postData":{"text":` + quoted(e.xml) + "}}}"
	}, "]}}").then(indented),
	"columns as lists": func(all []entry) string {
		var times, texts []string
		for _, e := range all {
			times, texts = append(times, quoted(e.iso())), append(texts, quoted(e.xml))
		}
		return `{"time":[` + strings.Join(times, ",") + `],"text":[` + strings.Join(texts, ",") + "]}"
	},
	"a batch in each record": func(all []entry) (text string) {
		for batch := range slices.Chunk(all, 6) {
			text += `{"time":"` + batch[len(batch)-1].iso() + `","message":` + quoted(oneLine(batch)) + "}\n"
		}
		return text
	},
	"a database's file": manyLines.then(func(text string) string { return "SQLite format 3\x00" + text }),
	"framed in binary": lines(func(e entry) string {
		return fmt.Sprintf("\x00\x01\x02%s\x00\x03\x04%s", string([]byte{byte(e.at.Unix())}), e.xml)
	}),
}

func TestFormsThatAreRead(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(readable)) {
		t.Run(name, func(t *testing.T) {
			if o := audited(t, readable[name].both(), Options{}); !o.isClean() {
				t.Error(o)
			}
		})
	}
}

// Each form is tried on either log and on both, since a link that is sound may expose the other's damage or hide it.
func TestNoFormAccusesOrIsSkippedInSilence(t *testing.T) {
	for _, forms := range []map[string]form{readable, refusable} {
		for _, name := range slices.Sorted(maps.Keys(forms)) {
			saved := forms[name].both()
			for _, sound := range []string{"cmac", "cbem", "neither"} {
				logs := maps.Clone(saved)
				if logs[sound] != nil {
					logs[sound] = []byte(manyLines(quietLogs[sound]))
				}
				if o := audited(t, logs, Options{}); len(o.errors) > 0 || !o.named && !o.isClean() {
					t.Errorf("%s, with %s sound: %v", name, sound, o)
				}
			}
		}
	}
}
