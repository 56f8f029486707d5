// Package record writes evidence as a carrier keeps it: text logs and packet captures. It streams, so its memory
// does not grow with the files.
package record

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// Folder is where the files go. It keeps the first error for Close, so that writing needs no checks.
type Folder struct {
	Path string
	// Daily puts each UTC day's files in a folder named for the date.
	Daily bool
	// Clock, if set, gives the time that a file's recorder writes for a true one.
	Clock func(file string, t time.Time) time.Time

	files []*file
	err   error
}

// Close finishes every file.
func (d *Folder) Close() error {
	for _, f := range d.files {
		f.close()
	}
	return d.err
}

func (d *Folder) file(name string, header []byte) *file {
	f := &file{folder: d, name: name, header: header}
	d.files = append(d.files, f)
	return f
}

func (d *Folder) keep(err error) {
	if d.err == nil {
		d.err = err
	}
}

// file is created by its first record.
type file struct {
	folder *Folder
	name   string
	header []byte
	day    time.Time
	disk   *os.File
	out    *bufio.Writer
}

func (f *file) stamp(t time.Time) time.Time {
	if f.folder.Clock == nil {
		return t
	}
	return f.folder.Clock(f.name, t)
}

func (f *file) write(t time.Time, record []byte) {
	if day := t.Truncate(24 * time.Hour); f.disk == nil || f.folder.Daily && day.After(f.day) {
		f.close()
		f.day = day
		if f.folder.err == nil {
			f.folder.keep(f.open())
		}
	}
	if f.disk != nil {
		_, _ = f.out.Write(record) // Flush reports the error.
	}
}

func (f *file) open() (err error) {
	path := filepath.Join(f.folder.Path, f.name)
	if f.folder.Daily {
		path = filepath.Join(f.folder.Path, f.day.Format(time.DateOnly), f.name)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if f.disk, err = os.Create(path); err != nil {
		return err
	}
	f.out = bufio.NewWriterSize(f.disk, 1<<16)
	_, err = f.out.Write(f.header)
	return err
}

func (f *file) close() {
	if f.disk != nil {
		f.folder.keep(errors.Join(f.out.Flush(), f.disk.Close()))
		f.disk = nil
	}
}

// Log is a text log.
type Log struct {
	file *file
	host string
}

// Log starts the log of a host.
func (d *Folder) Log(name, host string) *Log { return &Log{d.file(name, nil), host} }

// Print writes one record, which may run over several lines.
func (l *Log) Print(t time.Time, part, text string) {
	t = l.file.stamp(t)
	l.file.write(t, fmt.Appendf(nil, "%s %s %s: %s\n", t.Format("2006-01-02T15:04:05.000Z07:00"), l.host, part, text))
}
