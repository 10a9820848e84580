package embed

import (
	"math"

	"github.com/graphistry/libgfql/engine/kernel"
)

// optimize lowers the cross-entropy between the graph and the points by stochastic gradient descent.
// A link is sampled in proportion to its weight, and each sample also pushes away from random rows.
func (u UMAP) optimize(run *kernel.Run, similar Similarity, points Matrix) Matrix {
	epochs := u.Epochs
	if epochs == 0 {
		if epochs = 500; points.Rows > 10_000 {
			epochs = 200
		}
	}
	curve := fitCurve(u.MinDistance, u.Spread)
	next := NewMatrix(run, points.Rows, points.Width)
	grain := grainFor(len(similar.Links) / points.Rows * (2 + u.NegativeSamples) * 4 * points.Width)
	for epoch := range epochs {
		rate := float32(u.LearningRate * (1 - float64(epoch)/float64(epochs)))
		run.Parallel(points.Rows, grain, func(_, lo, hi int) {
			for row := lo; row < hi; row++ {
				point, random := next.Row(row), newStream(u.Seed, epoch, row)
				copy(point, points.Row(row))
				for _, link := range similar.Of(row) {
					if weight := float64(link.Weight); int(float64(epoch+1)*weight) == int(float64(epoch)*weight) {
						continue
					}
					run.Poll()
					// The link pulls twice, as the other row's sample of it cannot move this one.
					curve.attract(point, points.Row(int(link.Row)), rate)
					for range u.NegativeSamples {
						if other := random.below(points.Rows); other != row {
							curve.repel(point, points.Row(other), float32(u.Repulsion), rate)
						}
					}
					curve.attract(point, points.Row(int(link.Row)), rate)
				}
			}
		})
		points, next = next, points
	}
	return points
}

const mantissaBits = 10

// curve is the likeness of two points at squared distance s, 1 / (1 + a·s^b).
type curve struct {
	b float32
	// a·s^b is the product of an entry for the exponent of s and one for the top of its mantissa.
	// That is right to a part in a thousand, and many times quicker than math.Pow.
	byExponent [256]float32
	byMantissa [1 << mantissaBits]float32
}

func (c *curve) power(squared float32) float32 {
	bits := math.Float32bits(squared)
	return c.byExponent[uint8(bits>>23)] * c.byMantissa[bits>>(23-mantissaBits)%(1<<mantissaBits)]
}

func (c *curve) attract(point, other []float32, rate float32) {
	if squared := separation(point, other); squared > 1e-20 {
		power := c.power(squared)
		step(point, other, -2*c.b*power/(squared*(1+power)), rate)
	}
}

func (c *curve) repel(point, other []float32, strength, rate float32) {
	squared := separation(point, other)
	step(point, other, 2*strength*c.b/((0.001+squared)*(1+c.power(squared))), rate)
}

// separation is squaredDistance for a few dimensions, small enough to be inlined.
func separation(a, b []float32) (sum float32) {
	for i, x := range a {
		sum += (x - b[i]) * (x - b[i])
	}
	return sum
}

func step(point, other []float32, gradient, rate float32) {
	const steepest = 4
	for i, x := range point {
		move := gradient * (x - other[i])
		if move > steepest {
			move = steepest
		} else if move < -steepest {
			move = -steepest
		}
		point[i] = x + rate*move
	}
}

func fitCurve(minDistance, spread float64) *curve {
	a, b := fitShape(minDistance, spread)
	c := &curve{b: float32(b)}
	for i := range c.byExponent {
		c.byExponent[i] = float32(min(1e30, a*math.Exp2(b*float64(i-127))))
	}
	for i := range c.byMantissa {
		c.byMantissa[i] = float32(math.Pow(1+(float64(i)+0.5)/(1<<mantissaBits), b))
	}
	return c
}

// fitShape finds, by Gauss-Newton, the a and b whose curve is nearest to one that is 1 as far as
// minDistance and then decays over spread. It works in units of spread, and on the logarithm of a.
func fitShape(minDistance, spread float64) (a, b float64) {
	const samples, rounds, damping = 300, 60, 0.5
	logA, b := 0.0, 1.0
	for range rounds {
		var aa, ab, bb, aError, bError float64
		for i := 1; i < samples; i++ {
			distance := 3 * float64(i) / (samples - 1)
			logSquared := 2 * math.Log(distance)
			likeness := 1 / (1 + math.Exp(logA+b*logSquared))
			miss := min(1, math.Exp(minDistance/spread-distance)) - likeness
			byA := -likeness * (1 - likeness)
			byB := byA * logSquared
			aa, ab, bb, aError, bError = aa+byA*byA, ab+byA*byB, bb+byB*byB, aError+byA*miss, bError+byB*miss
		}
		determinant := aa*bb - ab*ab
		logA += damping * (bb*aError - ab*bError) / determinant
		b += damping * (aa*bError - ab*aError) / determinant
	}
	return math.Exp(logA) / math.Pow(spread, 2*b), b
}
