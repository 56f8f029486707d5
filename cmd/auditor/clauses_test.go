package main

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"auditor/rules"
)

// clause is one requirement, or several that are judged alike.
type clause struct {
	number, asks string
	// rules are names, with spaces between. Where there are none, remark says why no log can show it.
	rules, remark string
}

var clauses = []struct {
	document string
	clauses  []clause
}{
	{"ATIS-0700010", []clause{
		{"4.1(1-6, 8), 4.2.1, 4.2.3", "A carrier's election, notices to customers, opting out, roaming, liability", "", "These are business and handset matters. No message carries them."},
		{"4.1(7), 8.5.2.1", "Further languages may go out, and the coding scheme names each", "cbem-language cbem-message-id broadcast-coding", "They are judged if sent, and never owed."},
		{"4.2.2", "A monthly test is broadcast within 24 hours, and may be spread over them", "test-late alert-not-forwarded cbem-duplicate", "Requests for separate counties are no duplicates."},
		{"4.2.2", "Link tests are acknowledged", "cmac-unanswered cmac-rejected link-silent", ""},
		{"4.2.4, 8.2", "Up to 360 characters on LTE and NR, and 90 on older radios", "cmac-text-length cbem-text broadcast-wrong-form", ""},
		{"4.2.4, 5.3(10, 11)", "Spanish goes out beside English", "alert-not-forwarded broadcast-missing latency-spanish", ""},
		{"4.2.4(1-3)", "A State/Local test is taken and sent at once, or declined with a reason", "cmac-rejected test-late", ""},
		{"4.2.4(4)", "Tests are shown only to those who opt in", "", "Only a handset does this, and no log shows it."},
		{"4.2.4", "A Public Safety message accompanies another alert", "", "The originator decides that, and CMAC does not name the other alert."},
		{"4.2.4, 5.3.2", "Links and telephone numbers survive the trip", "cmac-url-unsafe cbem-text broadcast-text", ""},
		{"4.2.4, 5.2(2, 3)", "The cells chosen fit the area, for as long as the alert lives", "area-uncovered area-overshoot coordinates-missing coordinates-differ shape-too-large restart-not-reloaded cell-failed", "Handsets do the last filtering, so logs cannot prove compliance with 47 CFR 10.450."},
		{"5.1(1)", "Cell broadcast follows TS 23.041", "broadcast-text broadcast-coding serial-reused", ""},
		{"5.1(2)", "English may precede Spanish", "latency-spanish", "Either order is accepted. Only the carrier's budget bounds the gap."},
		{"5.2(1), 5.3(1)", "Gateway and CBC speak CBEM", "cbem-invalid cbem-unanswered", ""},
		{"5.2(4, 5), 8.5.6, 8.5.7", "The CBC repeats as asked, and may adjust the period", "broadcast-schedule broadcast-duration", ""},
		{"5.2(6), 5.3(6)", "Redundant gateways and CBCs keep in step", "cbem-duplicate serial-changed cancel-not-forwarded stop-missing", "Their own link is not read; its failures show in these."},
		{"5.2(7)", "An area with no cell is no fault", "broadcast-unconfirmed", "With an inventory that shows none, there is no finding."},
		{"5.2(8), 8.5.3", "Each new message has its own serial number", "serial-reused", ""},
		{"5.2(9)", "Only authorized gateways may use the WEA identifiers", "cbem-sender-unauthorized broadcast-unsolicited", "The first needs the list in the policy."},
		{"5.2(10), 5.5(2), 8.5.11", "Writes carry the concurrent indicator", "broadcast-not-concurrent", "Judged again at the MME or AMF."},
		{"5.2(11), 8.2(1)", "LTE carries the long text alone", "broadcast-wrong-form", ""},
		{"5.2(12), 8.5.2.4", "Long and short texts share identifier and serial number", "serial-differs cbem-message-id", ""},
		{"5.3(2), Table 8.2", "Shapes, counties and GNIS codes are passed on, in an agreed kind of code", "cbem-area", "An agreed area ID cannot be compared with counties."},
		{"5.3(3)", "A request may go to every CBC or only some", "alert-not-forwarded cancel-not-forwarded", "One is enough for a request. A cancel is owed to each that had it."},
		{"5.3(4), Table 8.2", "The count of broadcasts follows from the expiry", "cbem-schedule-expiry expired-forwarded broadcast-after-end", ""},
		{"5.3(5)", "Both languages have one period", "cbem-schedule-differs", ""},
		{"5.3(7), 8.5.2.2, 8.5.2.3, Tables 8.4 and 8.5", "Class and language choose the identifier", "cbem-message-id", ""},
		{"5.3(8, 14, 15), 7.3", "An update cancels the old and requests the new, and may gain or lose Spanish", "update-order update-in-place cancel-not-forwarded alert-not-forwarded", "No cancel is owed for an unknown or finished alert."},
		{"5.3(9)", "Counties are SAME codes: the alert's own, or FIPS after a zero", "cbem-geocode-type cbem-area", "All six digits are compared."},
		{"5.3(12), 8.2(2)", "The long text is requested, and the short one where older radios need it", "cbem-text", ""},
		{"5.3(13), 7.2", "A cancel ends both languages", "cancel-not-forwarded stop-missing heard-after-end latency-stop", ""},
		{"5.3.1, 8.5.8, 8.5.9", "The pages hold the alert's text in GSM 7-bit, with stand-ins and any addition of the carrier's", "broadcast-text broadcast-coding", "Judged again at the MME or AMF. The encodings cannot hold over 15 pages."},
		{"5.4, 5.6, 7.1 step 8, 7.3 step 14, 8.5.2", "A handset's reception, search list and display; no receipts or interception", "", "Only a handset does this, and no log shows it."},
		{"5.5(1)", "The CBC reaches every MME", "node-unreachable node-unanswered", ""},
		{"5.5(2), 6.1, Table 8.3, 8.5.1", "SBc-AP is as TS 29.168 defines it", "pws-defect node-refused input-unreadable", "A message that cannot be decoded is unreadable input, since the copy may be at fault."},
		{"7.1 steps 1-7", "An alert is acknowledged, requested, written and passed on", "cmac-unanswered alert-not-forwarded cbem-unsolicited broadcast-missing node-not-relayed", ""},
		{"7.4", "An invalid request gets Error, and goes no further", "cbem-invalid broadcast-unsolicited", ""},
		{"7.5.1, 7.5.2", "Cease and Resume", "cbem-during-cease cease-not-resumed cbem-unanswered", "Each CBC is judged on its own."},
		{"Table 8.1, Table 8.2", "Text, language and coding go from CMAC into CBEM", "cbem-text cbem-language", ""},
		{"Table 8.2", "How the gateway numbers its CBEM", "", "The method is its own, so no number can be wrong."},
		{"Table 8.2", "No display mode or start time is sent", "cbem-optional-element", ""},
		{"Table 8.3", "No warning type or security information is sent", "broadcast-etws-field", ""},
		{"8.5.2", "The identifier is unchanged from request to air", "broadcast-message-id", "Judged again at the MME or AMF."},
		{"8.5.2.2, 8.5.2.3", "Exercises and the carrier's own identifiers", "broadcast-text broadcast-coding serial-reused", "They need no cause upstream. What is written for them is judged as for any alert."},
		{"8.5.4", "The List of TAIs chooses base stations, and without one all get the write", "node-not-relayed area-uncovered", "The inventory gives each base station's tracking areas."},
		{"8.5.5", "The area is given as cells, tracking areas or emergency areas", "area-uncovered", "Emergency areas are the operator's own numbering, so their cells cannot be told."},
		{"8.5.10", "An OMC ID may be given", "", "Present or absent, it is right."},
		{"8.6, Table 8.6", "A stop has the write's identifier, serial number and area", "stop-missing stop-partial stop-unmatched", ""},
	}},
	{"ATIS-0700008", []clause{
		{"5.1(1), 7.4", "Messages are well-formed XML in UTF-8", "cbem-invalid", "An error where the receiver rejected it for that. Where it was accepted, the log's copy may be what differs."},
		{"5.1(2)", "A cancel is for the whole area", "stop-partial cancel-not-forwarded", ""},
		{"5.2(1)", "The CBC makes the pages", "broadcast-text", ""},
		{"5.2(2, 8)", "The CBC checks a sender's right to the identifier, area, display mode and schedule", "cbem-sender-unauthorized cbem-rejected", "A refusal on these grounds is accepted. No log holds the rights that the CBC was given, so only the sender can be checked."},
		{"5.2(3, 6)", "The CBC keeps a message until it ends, and may adjust its schedule", "broadcast-duration broadcast-schedule cbem-rejected", ""},
		{"5.2(4), 5.3(5)", "Redundant pairs keep in step", "cbem-duplicate serial-changed cancel-not-forwarded", ""},
		{"5.2(5)", "An area with no cell is no fault", "broadcast-unconfirmed", ""},
		{"5.2(7), Table 3", "A start time is honoured", "latency-cbc broadcast-missing broadcast-schedule", "A write is due from the start time, and wrong before it."},
		{"5.3(1, 2, 4, 6), Table 1, 8.1, 8.2", "A request has its identifier, text, schedule and area", "cbem-invalid", ""},
		{"5.3(3)", "A request may go to every CBC or only some", "alert-not-forwarded cancel-not-forwarded", ""},
		{"5.3(7)", "A new area or identifier takes a cancel and a request", "update-in-place", ""},
		{"5.4", "The link runs on TCP", "", "A log does not record the transport. In a capture only TCP is read, and CBEM on any other is reported as unreadable."},
		{"6.1, 6.2", "A valid request gets Ack, and an invalid one Error", "cbem-unanswered cbem-rejected cbem-invalid", ""},
		{"6.3.1, 6.3.2, 8.6, 8.7, Tables 14 and 15", "Cease and Resume are acknowledged and obeyed, and a Resume follows", "cbem-during-cease cease-not-resumed cbem-unanswered cbem-invalid", "No log shows when the fault behind a Cease had cleared."},
		{"Table 1, 8.3, Table 3", "A cancel has no text segment, and a request only one", "cbem-invalid", "A notice, unless the receiver rejected it for that."},
		{"Table 2", "The namespace is given, the version is 1.0, and the sender is a URI or an address", "cbem-invalid", "A notice, unless the receiver rejected it for that: later editions were not available."},
		{"Table 2", "Sender, type, identifier and reference are present and valid", "cbem-invalid cancel-message-id", ""},
		{"Table 2", "No number is used twice", "cbem-number-reused", ""},
		{"Table 2", "Response codes and descriptions pair up", "cbem-invalid", "A notice."},
		{"Table 3", "Coding, language, text, period, count, display mode and start time are in range", "cbem-invalid cbem-radix-unsettled", ""},
		{"Table 3", "A count of 0 runs until it is cancelled", "cbem-schedule-expiry broadcast-duration", ""},
		{"Table 4(2, 4)", "Segments add up, each names a place, and the CBC may go by any of their elements", "cbem-area cbem-invalid area-uncovered", "Cells are judged by the shapes where there are any, else by the counties."},
		{"Table 4", "A geocode has its type, a type its geocode, and the digits fit", "cbem-invalid cbem-geocode-type", ""},
		{"Table 4", "Polygons close, circles are well formed, and 100 points is the advised most", "cbem-invalid shape-too-large", ""},
		{"7.5, codes 100 to 107", "Each code is for its own fault", "cbem-invalid cbem-rejected", "A rejection is right where the message has the fault that its code names."},
		{"8.4, 8.5, Tables 12 and 13", "Ack and Error have their elements", "cbem-invalid", ""},
		{"8.1-8.7", "The printed examples", "", "They ask nothing of a carrier. Messages written like them are read: see [standards.md](standards.md)."},
	}},
	{"ATIS-0700012", []clause{
		{"1.3", "The carrier decides whether, and where, Spanish is retrieved", "alert-not-forwarded", "By `[spanish]` in the policy."},
		{"4", "The CAP message may be retrieved too", "", "It is optional, and is never taken for the Spanish retrieval."},
		{"4", "The GET names the URI's host", "supplement-mismatch", "A notice, since a proxy may stand between."},
		{"4", "The text's message number is checked, and English goes out whatever it is", "supplement-mismatch alert-not-forwarded", ""},
		{"4.1(1), 6.1", "The Spanish has at most 150 characters, and its declared length", "cmac-text-length", "The gateway may drop one that is too long."},
		{"4.1(1, 2), 5.1, 5.2, 6.2, Annex B 6, 12, 13", "A note of SPANISH and a URI calls for a retrieval, and no other does", "alert-not-forwarded cbem-unsolicited", "Spanish that no note offered has no cause."},
		{"4.1(1)", "Accents may be dropped", "cbem-text broadcast-text", "A notice."},
		{"4.1(3)", "Spanish has English's area and schedule", "cbem-area cbem-schedule-differs", ""},
		{"4.1(4)", "A cancel covers Spanish, and an update may lack the note", "cancel-not-forwarded", ""},
		{"6.1, Annex B 16, 17", "The answer is a valid Spanish document, which the gateway checks", "supplement-failed", ""},
		{"Annex A, Annex B 1-5", "How the Spanish text is written and kept", "", "That happens before the federal gateway."},
		{"Annex B 8-10", "The alert is checked, acknowledged and sent in English", "cmac-invalid cmac-unanswered alert-not-forwarded", ""},
		{"Annex B 14", "The GET is for this alert's own URI", "cbem-text", "Redirects are followed."},
		{"Annex B 15", "An HTTP error ends the Spanish", "supplement-failed cbem-text", ""},
		{"Annex B 18", "The Spanish goes out", "alert-not-forwarded broadcast-missing", ""},
	}},
	{"ATIS-0700014", []clause{
		{"1.3", "The gateway can retrieve Spanish, as policy directs", "alert-not-forwarded", ""},
		{"4(1), 6.1", "Each language is a message of its own, and English does not wait on Spanish", "cbem-message-id serial-reused latency-gateway alert-not-forwarded", ""},
		{"4(2, 3), 5.2, 5.3, 6", "Which language a handset shows", "", "Only a handset does this, and no log shows it. Reports give a model's answer."},
		{"5.1(1, 2), 6.4, 6.4.1 steps 1-4 and 9-12", "Both languages are cancelled, each by its own identifier and reference", "cancel-not-forwarded cancel-message-id", ""},
		{"5.1(3-5), 6.3 steps 3-11 and 17-19", "An update cancels, then requests, and may gain or lose Spanish", "update-order update-in-place", ""},
		{"5.1(6)", "Both languages cover one area", "cbem-area area-uncovered", "Without an inventory, the other language's cells are the measure."},
		{"5.1(7)", "Both have one schedule", "cbem-schedule-differs", ""},
		{"5.2-5.4, Tables 5.1 and 5.2, 6.1", "Identifiers and coding schemes go by language", "cbem-message-id broadcast-coding", ""},
		{"5.5", "GSM 7-bit, with the nearest stand-in", "broadcast-text", "Any short stand-in is accepted, since the choice is the vendor's."},
		{"6.2", "Retrieval may overlap the English broadcast", "latency-spanish", ""},
		{"6.2.1, 6.2.2 steps 1-9", "Request, Ack, write and the nodes' answers", "cbem-unanswered broadcast-missing node-unanswered node-refused", ""},
		{"6.2.1, 6.2.2 step 2", "The gateway's own table of numbers", "", "It is internal to the gateway."},
		{"6.2 steps 5 and 13; 6.2.1, 6.2.2 step 10", "What is on air is what was written", "heard-differs serial-changed", "It takes a drive test, or a modem's or phone's record."},
		{"6.3", "An update has a new serial number", "serial-reused", ""},
		{"6.3 steps 15, 16", "An update's own Spanish is retrieved", "cbem-text", ""},
		{"6.4.1 steps 5-8 and 13-16", "The stop is passed on, answered and obeyed", "stop-missing node-not-relayed node-unanswered heard-after-end", ""},
	}},
	{"TS 23.041", []clause{
		{"8.1", "A handset's functions", "", "Only a handset does this, and no log shows it."},
		{"8.1, 9.4.1.2.1", "A message has at most 15 pages", "pws-defect input-unreadable", "The encodings cannot hold more."},
		{"8.2", "A handset drops a repeated identifier and serial number for 24 hours, on any radio", "serial-reused serial-changed serial-differs cbem-duplicate", ""},
		{"8.2", "A handset may also compare the text", "", "Only a handset does this, and no log shows it. Findings say that it \"may have\" dropped a message."},
		{"8.2, 9.1.2, 9.4.1.2.1", "Earthquake warnings: their flow, paging and pop-up bits", "broadcast-etws-field", "They belong to identifiers outside WEA, which are stored and not judged. Only their fields in a WEA write are."},
		{"9.1.2 steps 3, 7", "An RNC is written to, and answers", "broadcast-missing node-unanswered node-refused", ""},
		{"9.4.1.2.1", "The serial number changes with the message, and is unique within its scope", "serial-reused", ""},
		{"9.4.1.2.1", "The scope bounds duplicate detection, and one of them asks for immediate display", "serial-scope", "Display is up to the handset."},
		{"9.4.1.2.1", "The update number rises by one", "serial-reused", "A WEA update is a new message, so any unused serial number is right."},
	}},
}

func clausesPage(t *testing.T) string {
	page := "# Clauses\n\n" + generated + "Each requirement of the five documents, with the [rules](rules.md) that judge it or the reason why no log can. The\n" +
		"wording is a summary, made by a model from the documents' text without their figures: check it against the document\n" +
		"before relying on it. A clause is judged only where the evidence holds its link.\n"
	for _, d := range clauses {
		page += "\n## " + d.document + "\n" + tableHead("clause", "what it asks", "judged by", "remark")
		for _, c := range d.clauses {
			names := strings.Fields(c.rules)
			for i, name := range names {
				if names[i] = "`" + name + "`"; !slices.ContainsFunc(rules.All(), func(r rules.Rule) bool { return r.Name == name }) {
					t.Errorf("%s %s: there is no rule %s", d.document, c.number, name)
				}
			}
			if len(names) == 0 && c.remark == "" {
				t.Errorf("%s %s has neither a rule nor a reason", d.document, c.number)
			}
			page += row(c.number, c.asks, cmp.Or(strings.Join(names, ", "), "none"), c.remark)
		}
	}
	return page
}
