package scenarios

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
)

var MarshalTrace = marshalTrace

func ParseTrace(file string, data []byte) (*model.Trace, error) {
	text, err := document.Decode(file, data, maxTraceBytes)
	if err != nil {
		return nil, err
	}
	return parseTrace(file, text)
}

var MarshalWithComments = marshal
