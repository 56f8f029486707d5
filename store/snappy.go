package store

import (
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/klauspost/compress/s2"
)

// quickSnappy writes ordinary Snappy with the encoder's fastest setting. Arrow's own choice takes twice the time for
// a few percent.
type quickSnappy struct{ compress.Codec }

func (quickSnappy) Encode(dst, src []byte) []byte { return s2.EncodeSnappy(dst, src) }

func (quickSnappy) EncodeLevel(dst, src []byte, _ int) []byte { return s2.EncodeSnappy(dst, src) }

// DecodeWithError keeps a damaged page an error, where Decode would panic.
func (quickSnappy) DecodeWithError(dst, src []byte) ([]byte, error) { return s2.Decode(dst, src) }

func init() {
	if standard, err := compress.GetCodec(compress.Codecs.Snappy); err == nil {
		compress.RegisterCodec(compress.Codecs.Snappy, quickSnappy{standard})
	}
}
