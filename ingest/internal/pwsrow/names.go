package pwsrow

import (
	"strings"

	"auditor/ingest/internal/table"
	"auditor/model/wea"
)

// A column is what a field of a row may hold.
type column uint8

const (
	colMessage column = iota + 1
	colProtocol
	colRadio
	colID
	colSerial
	colDCS
	colPeriod
	colBroadcasts
	colCause
	colText
	colLanguage
	colConcurrent
	colWarningType
	colCells
	colPLMN
	colLAC
	colCID
	colCategory // Android's name for the identifier, which marks its table
	columns
)

var spellings = table.Spellings(map[column]string{
	colMessage: `message msg messagetype msgtype messagename msgname type kind procedure procedurename event eventtype
		operation op action pdutype name info`,
	colProtocol:   "protocol proto interface link",
	colRadio:      "radio rat technology tech",
	colID:         "messageid messageidentifier msgid msgidentifier identifier mid mi channel cbchannel cbsmessageid",
	colSerial:     "serial serialnumber serialno serialnr serialnum sn newserialnumber",
	colDCS:        "dcs datacodingscheme codingscheme coding",
	colPeriod:     "repetitionperiod period repetition repetitions repperiod repetitioninterval interval periods",
	colBroadcasts: "broadcasts numberofbroadcasts numberofbroadcastsrequested numberofbroadcastrequest numbroadcasts numbroadcast broadcastsrequested broadcastcount numbcast",
	colCause:      "cause causecode causevalue result resultcode outcome status",
	colText: `text body content contents messagetext alerttext warningtext warningmessage warningmessagecontent
		warningmessagecontents messagecontent messagebody broadcasttext decodedtext`,
	colLanguage:    "language lang",
	colConcurrent:  "concurrent concurrentwarningmessageindicator concurrentindicator cwmi cwm",
	colWarningType: "warningtype",
	colCells:       "cells celllist warningarealist",
	colPLMN:        "plmn",
	colLAC:         "lac",
	colCID:         "cid",
	colCategory:    "servicecategory",
})

// Knows reports whether a key, as table.Key gives it, names a field of a decoded message.
func Knows(key string) bool { return spellings[key] != 0 }

// Protocol finds the protocol that a word starts by naming, and the length of the name.
func Protocol(word []byte) (wea.Protocol, int) {
	if len(word) < 4 || strings.IndexByte("snc", word[0]|0x20) < 0 {
		return 0, 0
	}
	var letters [5]byte
	n := 0
	for i, c := range word[:min(len(word), 6)] {
		if (c == '-' || c == '_') && n >= 2 {
			continue
		}
		letters[n] = c | 0x20
		n++
		switch string(letters[:n]) {
		case "sbcap":
			return wea.ProtocolSBcAP, i + 1
		case "s1ap":
			return wea.ProtocolS1AP, i + 1
		case "ngap":
			return wea.ProtocolNGAP, i + 1
		case "cbsp":
			return wea.ProtocolCBSP, i + 1
		case "sabp":
			return wea.ProtocolSABP, i + 1
		}
		if n == len(letters) {
			break
		}
	}
	return 0, 0
}

// A name is what a message's name tells. The protocol is zero where several share it.
type name struct {
	kind     wea.Kind
	protocol wea.Protocol
	legacy   bool // of CBSP or SABP
	refused  bool
}

var names = table.Spellings(map[name]string{
	{kind: wea.Write}:         "writereplacewarningrequest writereplacewarningreq writereplacewarning writereplacerequest writerequest write wrwr wrwreq",
	{kind: wea.WriteResponse}: "writereplacewarningresponse writereplacewarningresp writereplacewarningrsp writereplaceresponse writeresponse writereplacewarningconfirm wrwresp",
	{kind: wea.WriteIndication, protocol: wea.ProtocolSBcAP}: "writereplacewarningindication writereplacewarningind writeindication",
	{kind: wea.Stop, protocol: wea.ProtocolSBcAP}:            "stopwarningrequest stopwarningreq stopwarning",
	{kind: wea.StopResponse, protocol: wea.ProtocolSBcAP}:    "stopwarningresponse stopwarningresp stopwarningrsp stopwarningconfirm",
	{kind: wea.StopIndication, protocol: wea.ProtocolSBcAP}:  "stopwarningindication stopwarningind stopindication",
	{kind: wea.Stop}:                                       "stop stoprequest",
	{kind: wea.StopResponse}:                               "stopresponse",
	{kind: wea.Stop, protocol: wea.ProtocolS1AP}:           "killrequest killreq",
	{kind: wea.StopResponse, protocol: wea.ProtocolS1AP}:   "killresponse killresp",
	{kind: wea.Stop, protocol: wea.ProtocolNGAP}:           "pwscancelrequest pwscancelreq pwscancel",
	{kind: wea.StopResponse, protocol: wea.ProtocolNGAP}:   "pwscancelresponse pwscancelresp",
	{kind: wea.Restart}:                                    "pwsrestartindication pwsrestart restartindication",
	{kind: wea.Failure}:                                    "pwsfailureindication pwsfailure failureindication",
	{kind: wea.ErrorIndication}:                            "errorindication",
	{kind: wea.Write, legacy: true}:                        "writereplace",
	{kind: wea.WriteResponse, legacy: true}:                "writereplacecomplete",
	{kind: wea.WriteResponse, legacy: true, refused: true}: "writereplacefailure",
	{kind: wea.Stop, legacy: true}:                         "kill",
	{kind: wea.StopResponse, legacy: true}:                 "killcomplete",
	{kind: wea.StopResponse, legacy: true, refused: true}:  "killfailure",
	{kind: wea.Heard, protocol: wea.ProtocolAir}:           "heard",
})

// nameOf reads a message's name, which may start with its protocol's.
func nameOf(value []byte) (name, bool) {
	const longest = 64
	if len(value) > longest {
		return name{}, false
	}
	protocol, n := Protocol(value)
	key, _ := table.Key(string(value[n:]))
	found, ok := names[key]
	if protocol != 0 {
		found.protocol = protocol
	}
	return found, ok
}

var radios = table.Spellings(map[wea.Radio]string{
	wea.GSM:  "gsm 2g geran gprs edge",
	wea.UMTS: "umts 3g utran wcdma hspa hsdpa",
	wea.LTE:  "lte 4g eutran eutra ltea 4glte",
	wea.NR:   "nr 5g 5gnr nr5g ngran 5gs 5gsa",
})

// Radio reads a radio's name in any of its usual spellings, or returns zero.
func Radio(value []byte) wea.Radio {
	if radio := wea.ParseRadio(string(value)); radio != 0 {
		return radio
	}
	key, _ := table.Key(string(value))
	return radios[key]
}

// Language reads a language's name, its code, or a tag such as "en-US", in any letter case.
func Language(written string) wea.Language {
	if code, _, _ := strings.Cut(strings.ReplaceAll(written, "_", "-"), "-"); len(code) == 2 {
		return wea.Language(strings.ToLower(code))
	}
	return wea.LanguageNamed(written)
}
