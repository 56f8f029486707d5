// Package wea is the vocabulary of Wireless Emergency Alerts: the messages of each link, their identifiers, serial
// numbers, text and areas, and the evidence and policy that they come with. It does no I/O.
package wea
