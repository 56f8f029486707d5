package audit_test

import (
	"context"
	"fmt"
	"log"

	"auditor/audit"
	"auditor/model"
	"auditor/model/wea"
)

func Example() {
	a, err := audit.Paths(context.Background(), wea.DefaultPolicy(), nil, "../samples/evidence/incident")
	if err != nil {
		log.Fatal(err)
	}
	for _, alert := range a.Alerts {
		for _, b := range alert.Broadcasts {
			if b.State == model.NotBroadcast {
				fmt.Println(b.Language.Name(), "never went out. Request:", b.Request.Verdict)
				fmt.Println(b.Request.Reason)
			}
		}
	}
	// Output:
	// Spanish never went out. Request: missing
	// The gateway never asked the CBC to broadcast the Spanish text.
}
