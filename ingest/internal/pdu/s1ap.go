package pdu

import "auditor/model/wea"

var s1ap = grammar{
	radio:  wea.LTE,
	shared: true,
	procedures: [256]*procedure{
		15: {request: form{kind: wea.ErrorIndication}},
		36: {request: form{wea.Write, []int{111, 112, 114, 115}}, response: form{wea.WriteResponse, []int{111, 112}}},
		43: {request: form{wea.Stop, []int{111, 112}}, response: form{wea.StopResponse, []int{111, 112}}},
		49: {request: form{wea.Restart, []int{182, 59, 188}}},
		51: {request: form{wea.Failure, []int{222, 59}}},
	},
	elements: []*element{
		58:  diagnostics,
		59:  node(globalENB),
		111: messageID,
		112: serialNumber,
		113: area("warning area list", (*message).lteWarningArea),
		114: period(0, 4096), // an MME should turn SBc-AP's 4096 into 4095, and one that does not is still understood
		115: broadcasts,
		116: warningType,
		117: security,
		118: codingScheme,
		119: contents,
		120: lteResult("completed area list", false),
		141: lteResult("cancelled area list", true),
		142: concurrent,
		144: extendedPeriod,
		182: cellList("list of restarted cells", wea.LTE, 256),
		188: routingList("list of restarted TAIs", wea.LTE, 2048),
		190: restartEAIs,
		191: stopAll,
		222: cellList("list of failed cells", wea.LTE, 256),
		286: coordinates,
	},
}
