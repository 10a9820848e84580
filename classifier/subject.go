package classifier

import "slices"

// Subject is the value of a gram pattern.
type Subject struct {
	// Identity is empty in an anonymous subject.
	Identity string
	// Labels is a set, in the order written.
	Labels     []string
	Properties Record
}

// Identify returns the subject's identity.
func (s Subject) Identify() (id string, named bool) { return s.Identity, s.Identity != "" }

// Bare reports whether the subject has neither labels nor properties.
func (s Subject) Bare() bool { return len(s.Labels) == 0 && len(s.Properties) == 0 }

// Equal reports whether two subjects say the same, in whatever order.
func (s Subject) Equal(other Subject) bool {
	return s.Identity == other.Identity && sameLabels(s.Labels, other.Labels) && s.Properties.Equal(other.Properties)
}

// Combine merges the labels and properties of later subjects into a copy of this one.
func (s Subject) Combine(policy Policy, later []Subject) Subject {
	if len(later) == 0 {
		return s
	}
	last := later[len(later)-1]
	switch policy.Labels {
	case ReplaceLabels:
		s.Labels = last.Labels
	case IntersectLabels:
		for _, subject := range later {
			s.Labels = commonLabels(s.Labels, subject.Labels)
		}
	default:
		s.Labels = slices.Clone(s.Labels)
		for _, subject := range later {
			s.Labels = append(s.Labels, subject.Labels...)
		}
		s.Labels = DistinctLabels(s.Labels)
	}

	if policy.Properties == ReplaceProperties {
		s.Properties = last.Properties
		return s
	}
	s.Properties = slices.Clone(s.Properties)
	for _, subject := range later {
		s.Properties = append(s.Properties, subject.Properties...)
	}
	s.Properties = s.Properties.Collapse(policy.Properties)
	return s
}

// DistinctLabels removes repeats from labels, in place, keeping the first of each.
func DistinctLabels(labels []string) []string {
	var seen names
	return slices.DeleteFunc(labels, func(label string) bool {
		_, repeated := seen.add(label)
		return repeated
	})
}

func sameLabels(a, b []string) bool {
	return len(a) == len(b) && (slices.Equal(a, b) || len(commonLabels(a, b)) == len(a))
}

func commonLabels(a, b []string) []string {
	var inB names
	for _, label := range b {
		inB.add(label)
	}
	return slices.DeleteFunc(slices.Clone(a), func(label string) bool { return inB.find(label) < 0 })
}

// names numbers distinct strings. Most subjects have few, and for those it allocates nothing.
type names struct {
	few   [8]string
	count int
	many  map[string]int
}

// find returns the number of a name, or -1.
func (n *names) find(name string) int {
	if number, found := n.many[name]; found {
		return number
	}
	return slices.Index(n.few[:min(n.count, len(n.few))], name)
}

func (n *names) add(name string) (number int, repeated bool) {
	if number := n.find(name); number >= 0 {
		return number, true
	}
	switch {
	case n.count < len(n.few):
		n.few[n.count] = name
	case n.many == nil:
		n.many = map[string]int{name: n.count}
	default:
		n.many[name] = n.count
	}
	n.count++
	return n.count - 1, false
}
