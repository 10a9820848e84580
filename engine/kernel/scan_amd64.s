#include "textflag.h"

// The AVX2 loops behind compare.go, search.go and validate.go. No load needs alignment.
//
// The range tests turn 64 values into one word. A value v lies in [low, high] exactly when
// high-v, unsigned, is at most high-low. AVX2 compares only signed numbers, so the caller passes
// top = high and span = high-low with their sign bits flipped. They are held in Y14 and Y15.

#define RANGE_ARGUMENTS(BROADCAST) \
	VMOVQ     AX, X14; \
	VMOVQ     BX, X15; \
	BROADCAST X14, Y14; \
	BROADCAST X15, Y15

// AHEAD asks for the line that will be read some way on. Left to itself, the processor keeps
// too few lines in flight to use the memory's bandwidth. A prefetch never faults.
#define AHEAD(offset) PREFETCHT1 (8192+(offset))(SI)

// MERGE moves one bit for each lane of Y0 into AX, from bit shift up.
#define MERGE(MOVEMASK, shift) \
	MOVEMASK Y0, BX; \
	SHLQ     $(shift), BX; \
	ORQ      BX, AX

#define FOUR(STEP, first) STEP(first); STEP(first+1); STEP(first+2); STEP(first+3)
#define EIGHT(STEP) FOUR(STEP, 0); FOUR(STEP, 4)
#define SIXTEEN(STEP) EIGHT(STEP); FOUR(STEP, 8); FOUR(STEP, 12)
#define TWO(STEP) STEP(0); STEP(1)

// EACH_WORD writes CX words to DI. STEPS gathers in AX the values that lie outside the range.
#define EACH_WORD(STEPS, bytes) \
word: \
	XORL AX, AX; \
	STEPS; \
	NOTQ AX; \
	MOVQ AX, (DI); \
	ADDQ $(bytes), SI; \
	ADDQ $8, DI; \
	DECQ CX; \
	JNZ  word; \
	VZEROUPPER

#define OUTSIDE8(i) \
	AHEAD(32*(i)); \
	VPSUBB   (32*(i))(SI), Y14, Y0; \
	VPCMPGTB Y15, Y0, Y0; \
	MERGE(VPMOVMSKB, 32*(i))

#define OUTSIDE16(i) \
	AHEAD(64*(i)); \
	VPSUBW    (64*(i))(SI), Y14, Y0; \
	VPSUBW    (64*(i)+32)(SI), Y14, Y1; \
	VPCMPGTW  Y15, Y0, Y0; \
	VPCMPGTW  Y15, Y1, Y1; \
	VPACKSSWB Y1, Y0, Y0; \
	VPERMQ    $0xd8, Y0, Y0; \
	MERGE(VPMOVMSKB, 32*(i))

#define OUTSIDE32(i) \
	AHEAD(32*(i)); \
	VPSUBD   (32*(i))(SI), Y14, Y0; \
	VPCMPGTD Y15, Y0, Y0; \
	MERGE(VMOVMSKPS, 8*(i))

#define OUTSIDE64(i) \
	AHEAD(32*(i)); \
	VPSUBQ   (32*(i))(SI), Y14, Y0; \
	VPCMPGTQ Y15, Y0, Y0; \
	MERGE(VMOVMSKPD, 4*(i))

#define OUTSIDE_LENGTH32(i) \
	VPSUBD   (32*(i)+4)(SI), Y14, Y0; \
	VPADDD   (32*(i))(SI), Y0, Y0; \
	VPCMPGTD Y15, Y0, Y0; \
	MERGE(VMOVMSKPS, 8*(i))

#define OUTSIDE_LENGTH64(i) \
	VPSUBQ   (32*(i)+8)(SI), Y14, Y0; \
	VPADDQ   (32*(i))(SI), Y0, Y0; \
	VPCMPGTQ Y15, Y0, Y0; \
	MERGE(VMOVMSKPD, 4*(i))

// For floats Y14 is low and Y15 high. Both comparisons hold for NaN.
#define NOT_AT_MOST  $0x16
#define NOT_AT_LEAST $0x19

#define OUTSIDE_FLOAT32(i) \
	AHEAD(32*(i)); \
	VMOVUPS (32*(i))(SI), Y1; \
	VCMPPS  NOT_AT_LEAST, Y14, Y1, Y0; \
	VCMPPS  NOT_AT_MOST, Y15, Y1, Y1; \
	VORPS   Y1, Y0, Y0; \
	MERGE(VMOVMSKPS, 8*(i))

#define OUTSIDE_FLOAT64(i) \
	AHEAD(32*(i)); \
	VMOVUPD (32*(i))(SI), Y1; \
	VCMPPD  NOT_AT_LEAST, Y14, Y1, Y0; \
	VCMPPD  NOT_AT_MOST, Y15, Y1, Y1; \
	VORPD   Y1, Y0, Y0; \
	MERGE(VMOVMSKPD, 4*(i))

TEXT ·inRange8AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTB)
	EACH_WORD(TWO(OUTSIDE8), 64)
	RET

TEXT ·inRange16AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTW)
	EACH_WORD(TWO(OUTSIDE16), 128)
	RET

TEXT ·inRange32AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTD)
	EACH_WORD(EIGHT(OUTSIDE32), 256)
	RET

TEXT ·inRange64AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTQ)
	EACH_WORD(SIXTEEN(OUTSIDE64), 512)
	RET

TEXT ·lengthsInRange32AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTD)
	EACH_WORD(EIGHT(OUTSIDE_LENGTH32), 256)
	RET

TEXT ·lengthsInRange64AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ top+24(FP), AX
	MOVQ span+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTQ)
	EACH_WORD(SIXTEEN(OUTSIDE_LENGTH64), 512)
	RET

TEXT ·floatsInRange32AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ low+24(FP), AX
	MOVQ high+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTD)
	EACH_WORD(EIGHT(OUTSIDE_FLOAT32), 256)
	RET

TEXT ·floatsInRange64AVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ values+16(FP), SI
	MOVQ low+24(FP), AX
	MOVQ high+32(FP), BX
	RANGE_ARGUMENTS(VPBROADCASTQ)
	EACH_WORD(SIXTEEN(OUTSIDE_FLOAT64), 512)
	RET

TEXT ·highBitsAVX2(SB), NOSPLIT, $0-20
	MOVQ  bytes+0(FP), SI
	MOVQ  lines+8(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1

line:
	AHEAD(0)
	VPOR      (SI), Y0, Y0
	VPOR      32(SI), Y1, Y1
	ADDQ      $64, SI
	DECQ      CX
	JNZ       line
	VPOR      Y1, Y0, Y0
	VPMOVMSKB Y0, AX
	MOVL      AX, ret+16(FP)
	VZEROUPPER
	RET

// OFFSET_SIGNS gathers in AX the signs of each offset, and of the step from it to the next.
#define OFFSET_SIGNS(SUBTRACT, MOVEMASK, width) \
	VPXOR    Y0, Y0, Y0; \
line: \
	AHEAD(0); \
	VMOVDQU  width(SI), Y1; \
	VMOVDQU  (32+width)(SI), Y3; \
	SUBTRACT (SI), Y1, Y2; \
	SUBTRACT 32(SI), Y3, Y4; \
	VPOR     Y1, Y2, Y2; \
	VPOR     Y3, Y4, Y4; \
	VPOR     Y2, Y4, Y4; \
	VPOR     Y4, Y0, Y0; \
	ADDQ     $64, SI; \
	DECQ     CX; \
	JNZ      line; \
	MOVEMASK Y0, AX; \
	VZEROUPPER

TEXT ·offsetSigns32AVX2(SB), NOSPLIT, $0-20
	MOVQ offsets+0(FP), SI
	MOVQ lines+8(FP), CX
	OFFSET_SIGNS(VPSUBD, VMOVMSKPS, 4)
	MOVL AX, ret+16(FP)
	RET

TEXT ·offsetSigns64AVX2(SB), NOSPLIT, $0-20
	MOVQ offsets+0(FP), SI
	MOVQ lines+8(FP), CX
	OFFSET_SIGNS(VPSUBQ, VMOVMSKPD, 8)
	MOVL AX, ret+16(FP)
	RET

TEXT ·minMaxAVX2(SB), NOSPLIT, $0-24
	MOVQ    ids+0(FP), SI
	MOVQ    lines+8(FP), CX
	MOVQ    lanes+16(FP), DI
	VMOVDQU (SI), Y0
	VMOVDQU (SI), Y1

line:
	AHEAD(0)
	VMOVDQU (SI), Y2
	VPMINUD 32(SI), Y2, Y3
	VPMAXUD 32(SI), Y2, Y2
	VPMINUD Y3, Y0, Y0
	VPMAXUD Y2, Y1, Y1
	ADDQ    $64, SI
	DECQ    CX
	JNZ     line
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VZEROUPPER
	RET

// THREE_BYTES marks the 32 places from at where the pattern's first, middle and last bytes all stand.
#define THREE_BYTES(at, marks) \
	VPCMPEQB  at(SI), Y13, Y0; \
	VPCMPEQB  at(SI)(R8*1), Y14, Y1; \
	VPCMPEQB  at(SI)(R9*1), Y15, Y2; \
	VPAND     Y1, Y0, Y0; \
	VPAND     Y2, Y0, Y0; \
	VPMOVMSKB Y0, marks

TEXT ·likelyStartsAVX2(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         words+8(FP), CX
	MOVQ         data+16(FP), SI
	MOVQ         pattern+24(FP), DX
	MOVQ         last+32(FP), R9
	MOVQ         R9, R8
	SHRQ         $1, R8
	VPBROADCASTB (DX), Y13
	VPBROADCASTB (DX)(R8*1), Y14
	VPBROADCASTB (DX)(R9*1), Y15

word:
	PREFETCHT1 65536(SI) // past the block at hand, which checking has brought in
	THREE_BYTES(0, AX)
	THREE_BYTES(32, BX)
	MOVL AX, (DI)
	MOVL BX, 4(DI)
	ADDQ $64, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// EQUAL_CELLS compares the halves of four cells. Unpacking leaves the cells in the order 0, 2, 1, 3.
#define EQUAL_CELLS(i) \
	AHEAD(64*(i)); \
	VPAND       (64*(i))(SI), Y15, Y0; \
	VPAND       (64*(i)+32)(SI), Y15, Y1; \
	VPCMPEQQ    Y14, Y0, Y0; \
	VPCMPEQQ    Y14, Y1, Y1; \
	VPUNPCKLQDQ Y1, Y0, Y2; \
	VPUNPCKHQDQ Y1, Y0, Y0; \
	VPAND       Y2, Y0, Y0; \
	VPERMQ      $0xd8, Y0, Y0; \
	MERGE(VMOVMSKPD, 4*(i))

TEXT ·keepMaskedAVX2(SB), NOSPLIT, $0-40
	MOVQ           rows+0(FP), DI
	MOVQ           words+8(FP), CX
	MOVQ           cells+16(FP), SI
	MOVQ           want+24(FP), AX
	MOVQ           mask+32(FP), BX
	VBROADCASTI128 (AX), Y14
	VBROADCASTI128 (BX), Y15

word:
	XORL AX, AX
	SIXTEEN(EQUAL_CELLS)
	ANDQ AX, (DI)
	ADDQ $1024, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

TEXT ·prefetchL2(SB), NOSPLIT, $0-40
	MOVQ values+0(FP), DI
	MOVQ valueSize+8(FP), BX
	MOVQ indices+16(FP), SI
	MOVQ indexSize+24(FP), DX
	MOVQ count+32(FP), CX

index:
	MOVL       (SI), AX
	IMULQ      BX, AX
	PREFETCHT1 (DI)(AX*1)
	ADDQ       DX, SI
	DECQ       CX
	JNZ        index
	RET

// KEEP_LOADED tests eight bytes of each row whose bit is set. Meanwhile it asks for the next block's
// offsets and, at R11, its text, so that memory is not idle while the processor works.
#define KEEP_LOADED(LOAD, width) \
	ADDQ       R8, R11; \
word: \
	PREFETCHT1 (4096*width)(SI); \
	PREFETCHT1 (4096*width+64)(SI); \
	PREFETCHT1 (4096*width+128)(SI); \
	PREFETCHT1 (4096*width+192)(SI); \
	MOVQ       (DI), DX; \
	XORL       R12, R12; \
	TESTQ      DX, DX; \
	JZ         done; \
row: \
	TZCNTQ     DX, AX; \
	BLSIQ      DX, BX; \
	LOAD       (SI)(AX*width), AX; \
	PREFETCHT1 (R11)(AX*1); \
	MOVQ       (R8)(AX*1), AX; \
	XORQ       R9, AX; \
	ANDQ       R10, AX; \
	CMOVQNE    R13, BX; \
	ORQ        BX, R12; \
	BLSRQ      DX, DX; \
	JNZ        row; \
done: \
	MOVQ       R12, (DI); \
	ADDQ       $8, DI; \
	ADDQ       $(64*width), SI; \
	DECQ       CX; \
	JNZ        word

TEXT ·keepLoaded32BMI(SB), NOSPLIT, $0-64
	MOVQ rows+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ offsets+16(FP), SI
	MOVQ data+24(FP), R8
	ADDQ shift+32(FP), R8
	MOVQ want+40(FP), R9
	MOVQ mask+48(FP), R10
	MOVQ ahead+56(FP), R11
	XORL R13, R13
	KEEP_LOADED(MOVL, 4)
	RET

TEXT ·keepLoaded64BMI(SB), NOSPLIT, $0-64
	MOVQ rows+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ offsets+16(FP), SI
	MOVQ data+24(FP), R8
	ADDQ shift+32(FP), R8
	MOVQ want+40(FP), R9
	MOVQ mask+48(FP), R10
	MOVQ ahead+56(FP), R11
	XORL R13, R13
	KEEP_LOADED(MOVQ, 8)
	RET
