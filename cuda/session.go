package cuda

import (
	"time"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// session implements device.Session on a GPU whose context is current.
type session struct {
	*gpu
	run    *kernel.Run
	tenant *device.Tenant
	// lent holds the scratch in use, by address.
	lent map[uint64]device.Buffer
	// queued counts the launches since the device was last waited for.
	queued  int
	endTurn func()
}

const (
	// A copy goes in pieces, and launches in batches, so that a cancelled query stops soon.
	copyPiece  = 32 << 20
	mostQueued = 64
)

// newSession calls endTurn when the session closes, or at once if there is none.
func (g *gpu) newSession(run *kernel.Run, tenant *device.Tenant, endTurn func()) (*session, error) {
	if err := g.enter(); err != nil {
		defer endTurn()
		return nil, g.failure(err)
	}
	if err := g.context.load(); err != nil {
		defer endTurn()
		defer g.leave()
		return nil, g.failure(err)
	}
	return &session{gpu: g, run: run, tenant: tenant, lent: map[uint64]device.Buffer{}, endTurn: endTurn}, nil
}

func (s *session) Ordinal() int { return s.ordinal }

func (s *session) Close() {
	for _, buffer := range s.lent {
		s.store.giveBack(buffer)
	}
	if s.note(s.context.synchronize()); s.fault.Load() == nil {
		s.note(s.store.trim(s.context))
	}
	s.leave()
	s.endTurn()
}

// check aborts if a driver call has failed, or the run has been stopped.
func (s *session) check(err error) {
	if err != nil {
		diag.Abort(s.failure(err))
	}
	s.run.Poll()
}

func (s *session) Scratch(bytes int) device.Buffer {
	buffer, err := s.store.take(s.context, bytes)
	if err == nil {
		s.lent[buffer.Address] = buffer
	}
	s.check(err)
	return buffer
}

func (s *session) Resident(key device.Key, fetch func() []byte) device.Buffer {
	buffer, found := s.store.find(key)
	if !found {
		data := fetch()
		buffer = s.Scratch(len(data))
		s.Write(buffer, data)
		delete(s.lent, buffer.Address)
		s.store.lodge(key, buffer, s.tenant)
	}
	return buffer
}

func (s *session) Free(scratch ...device.Buffer) {
	for _, buffer := range scratch {
		if _, lent := s.lent[buffer.Address]; lent {
			delete(s.lent, buffer.Address)
			s.store.giveBack(buffer)
		} else if buffer.Address != 0 {
			diag.Abort(diag.Internal.New("device memory was freed that is not scratch in use"))
		}
	}
}

func (s *session) Fill(buffer device.Buffer, with byte) {
	s.check(s.context.fill(buffer.Address, buffer.Bytes, with))
}

func (s *session) Write(buffer device.Buffer, data []byte) { s.copy(buffer, data, s.context.write) }

func (s *session) Read(data []byte, buffer device.Buffer) { s.copy(buffer, data, s.context.read) }

func (s *session) copy(buffer device.Buffer, data []byte, move func(address uint64, data []byte) error) {
	for at := 0; at < len(data); at += copyPiece {
		s.check(move(buffer.Address+uint64(at), data[at:min(at+copyPiece, len(data))]))
		s.queued = 0
	}
}

func (s *session) launch(name string, threads int, parameters ...uint64) {
	if threads == 0 {
		return
	}
	if s.queued++; s.queued > mostQueued {
		s.check(s.context.synchronize())
		s.queued = 1
	}
	now := time.Now()
	s.lastUsed.Store(&now)
	s.check(s.context.launch(name, threads, parameters))
}
