package expr

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/graphistry/libgfql/engine/expr/regex"
)

// otherDigits holds the ranges whose Unicode numeric type is Digit, such as superscripts.
var otherDigits = [...][2]rune{
	{0xb2, 0xb3}, {0xb9, 0xb9}, {0x1369, 0x1371}, {0x19da, 0x19da}, {0x2070, 0x2070}, {0x2074, 0x2079},
	{0x2080, 0x2089}, {0x2460, 0x2468}, {0x2474, 0x247c}, {0x2488, 0x2490}, {0x24ea, 0x24ea},
	{0x24f5, 0x24fd}, {0x24ff, 0x24ff}, {0x2776, 0x277e}, {0x2780, 0x2788}, {0x278a, 0x2792},
	{0x10a40, 0x10a43}, {0x10e60, 0x10e68}, {0x11052, 0x1105a}, {0x1f100, 0x1f10a},
}

// numericLetters holds the ideographs that have a Unicode numeric value.
const numericLetters = "㐅㒃㠪㭍一七万三九二五亖亿什仟仨伍佰億兆兩八六十千卄卅卌叁参參叄" +
	"四壱壹幺廾廿弌弍弎弐拾捌柒漆玖百肆萬貮貳贰阡陆陌陸零" +
	"\uf96b\uf973\uf978\uf9b2\uf9d1\uf9d3\uf9fd\U00020001\U00020064\U000200e2\U00020121\U0002092a" +
	"\U00020983\U0002098c\U0002099c\U00020aea\U00020afd\U00020b19\U00022390\U00022998\U00023b1b\U0002626d\U0002f890"

func isDigit(r rune) bool {
	return unicode.IsDigit(r) || slices.ContainsFunc(otherDigits[:], func(span [2]rune) bool { return span[0] <= r && r <= span[1] })
}

func isNumeric(r rune) bool { return unicode.IsNumber(r) || strings.ContainsRune(numericLetters, r) }

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

func isSpace(r rune) bool { return unicode.IsSpace(r) || 0x1c <= r && r <= 0x1f }

func isLower(r rune) bool { return unicode.IsLower(r) || unicode.Is(unicode.Other_Lowercase, r) }

func isUpper(r rune) bool { return unicode.IsUpper(r) || unicode.Is(unicode.Other_Uppercase, r) }

func isCased(r rune) bool { return isLower(r) || isUpper(r) || unicode.IsTitle(r) }

// textCheck returns the method of Python's str that a predicate stands for, or nil.
func textCheck(kind string) func(text string) bool {
	every := func(test func(rune) bool) func(string) bool {
		return func(text string) bool {
			return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !test(r) })
		}
	}
	everyCased := func(test func(rune) bool) func(string) bool {
		return func(text string) bool {
			return strings.ContainsFunc(text, test) && !strings.ContainsFunc(text, func(r rune) bool { return !test(r) && isCased(r) })
		}
	}
	switch kind {
	case "IsAlpha":
		return every(unicode.IsLetter)
	case "IsAlnum":
		return every(isAlphanumeric)
	case "IsDecimal":
		return every(unicode.IsDigit)
	case "IsDigit":
		return every(isDigit)
	case "IsNumeric":
		return every(isNumeric)
	case "IsSpace":
		return every(isSpace)
	case "IsLower":
		return everyCased(isLower)
	case "IsUpper":
		return everyCased(isUpper)
	case "IsTitle":
		return isTitle
	}
	return nil
}

func isTitle(text string) bool {
	var inWord, found bool
	for _, r := range text {
		cased := isCased(r)
		if cased && isLower(r) != inWord {
			return false
		}
		inWord, found = cased, found || cased
	}
	return found
}

// toUpper and toLower use Unicode's full mappings, in which the length may change.
func toUpper(text string) string {
	if regex.IsASCII(text) {
		return strings.ToUpper(text)
	}
	return cases.Upper(language.Und).String(text)
}

func toLower(text string) string {
	if regex.IsASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Lower(language.Und).String(text)
}

// fold returns a form that is the same for texts that differ only in case.
func fold(text string) string {
	if regex.IsASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Fold().String(text)
}

func toTitle(text string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		follows := inWord
		if inWord = isCased(r); follows {
			return unicode.ToLower(r)
		}
		return unicode.ToTitle(r)
	}, text)
}

func swapCase(text string) string {
	return strings.Map(func(r rune) rune {
		if isUpper(r) {
			return unicode.ToLower(r)
		}
		return unicode.ToUpper(r)
	}, text)
}
