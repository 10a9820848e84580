package cuda

import (
	"sync"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/device"
)

// store is the memory that we hold on one device, other than a session's scratch in use.
// A session may take all that the device has. Between sessions, the store keeps to its budget.
type store struct {
	held atomic.Int64
	// spare holds scratch by size, because the driver is slow to allocate and slower to free.
	spare map[int][]uint64
	// clock numbers the sessions. What the present one has used cannot be evicted.
	clock uint64

	// mutex lets dispatch look at residents without the device's turn.
	mutex     sync.Mutex
	residents map[device.Key]*resident
}

type resident struct {
	device.Buffer
	tenant *device.Tenant
	used   uint64
}

// budgetOf returns half the memory that other processes and libraries leave.
func budgetOf(free, held int64) int64 { return (free + held) / 2 }

// allocationOf returns the size of the allocation for a buffer: whole words, and never none.
func allocationOf(bytes int) int { return max((bytes+7)&^7, 8) }

func (s *store) heldBytes() int64 { return s.held.Load() }

// missing returns the size of the lasting inputs that are not here.
func (s *store) missing(inputs []device.Input) (bytes int64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, input := range inputs {
		if input.Key != (device.Key{}) && s.residents[input.Key] == nil {
			bytes += input.Bytes
		}
	}
	return bytes
}

// find returns the data of a key, if that is here, and keeps it for the rest of the session.
func (s *store) find(key device.Key) (device.Buffer, bool) {
	found := s.residents[key]
	if found == nil {
		return device.Buffer{}, false
	}
	found.used = s.clock
	return found.Buffer, true
}

func (s *store) lodge(key device.Key, buffer device.Buffer, tenant *device.Tenant) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.residents == nil {
		s.residents = map[device.Key]*resident{}
	}
	s.residents[key] = &resident{buffer, tenant, s.clock}
}

// take returns a buffer, and evicts what it can while the device is out of memory.
func (s *store) take(context *driverContext, bytes int) (device.Buffer, error) {
	size := allocationOf(bytes)
	if spare := s.spare[size]; len(spare) > 0 {
		s.spare[size] = spare[:len(spare)-1]
		return device.Buffer{Address: spare[len(spare)-1], Bytes: bytes}, nil
	}
	for {
		address, err := context.allocate(size)
		if err == nil {
			s.held.Add(int64(size))
			return device.Buffer{Address: address, Bytes: bytes}, nil
		}
		if !hasStatus(err, outOfMemory) {
			return device.Buffer{}, err
		}
		// Queued work may still be using what is now spare.
		if failed := context.synchronize(); failed != nil {
			return device.Buffer{}, failed
		}
		if evicted, failed := s.evict(context); !evicted || failed != nil {
			return device.Buffer{}, firstOf(failed, err)
		}
	}
}

func (s *store) giveBack(buffer device.Buffer) {
	if s.spare == nil {
		s.spare = map[int][]uint64{}
	}
	size := allocationOf(buffer.Bytes)
	s.spare[size] = append(s.spare[size], buffer.Address)
}

// evict frees the spare scratch or, if there is none, the resident that was used longest ago.
func (s *store) evict(context *driverContext) (evicted bool, err error) {
	before := s.held.Load()
	if err = s.freeSpare(context); s.held.Load() < before {
		return true, err
	}
	var oldest device.Key
	used := s.clock
	for key, held := range s.residents {
		if held.used < used {
			oldest, used = key, held.used
		}
	}
	if used == s.clock {
		return false, nil
	}
	return true, s.freeResident(context, oldest)
}

// trim drops what nobody can ask for again, then keeps to the budget. The device must be idle.
func (s *store) trim(context *driverContext) (err error) {
	s.clock++
	for key, held := range s.residents {
		if held.tenant.Gone() || key.Stale() {
			err = firstOf(err, s.freeResident(context, key))
		}
	}
	if len(s.residents) == 0 {
		return firstOf(err, s.freeSpare(context))
	}
	free, failed := context.freeMemory()
	err = firstOf(err, failed)
	for budget, evicted := budgetOf(free, s.held.Load()), true; err == nil && evicted && s.held.Load() > budget; {
		evicted, err = s.evict(context)
	}
	return err
}

// empty frees everything.
func (s *store) empty(context *driverContext) error {
	err := s.freeSpare(context)
	for key := range s.residents {
		err = firstOf(err, s.freeResident(context, key))
	}
	return err
}

// forget gives up on memory that can no longer be freed.
func (s *store) forget() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.residents, s.spare = nil, nil
	s.held.Store(0)
}

func (s *store) freeSpare(context *driverContext) (err error) {
	for size, addresses := range s.spare {
		for _, address := range addresses {
			s.held.Add(-int64(size))
			err = firstOf(err, context.free(address))
		}
	}
	clear(s.spare)
	return err
}

func (s *store) freeResident(context *driverContext, key device.Key) error {
	s.mutex.Lock()
	buffer := s.residents[key].Buffer
	delete(s.residents, key)
	s.mutex.Unlock()
	s.held.Add(-int64(allocationOf(buffer.Bytes)))
	return context.free(buffer.Address)
}
