#include "textflag.h"

// Tests the eight bit positions in Y0 against the bitmap at DX, and shifts the answers into the top
// of AX. Y7 holds 31 in each lane.
#define TEST_EIGHT \
	VPSRLD     $5, Y0, Y1         \
	VPCMPEQD   Y2, Y2, Y2         \
	VPXOR      Y3, Y3, Y3         \
	VPGATHERDD Y2, (DX)(Y1*4), Y3 \
	VPANDN     Y7, Y0, Y0         \
	VPSLLVD    Y0, Y3, Y3         \
	VMOVMSKPS  Y3, BX             \
	ORQ        BX, AX             \
	RORQ       $8, AX

#define THIRTY_ONES \
	VPCMPEQD Y7, Y7, Y7 \
	VPSRLD   $27, Y7, Y7

// func keepMembersAVX2(rows *uint64, words int, ids *uint32, members *uint64)
TEXT ·keepMembersAVX2(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	MOVQ words+8(FP), CX
	MOVQ ids+16(FP), SI
	MOVQ members+24(FP), DX
	THIRTY_ONES

word:
	CMPQ (DI), $0
	JEQ  next
	XORQ AX, AX
	XORQ R8, R8

eight:
	VMOVDQU (SI)(R8*1), Y0
	TEST_EIGHT
	ADDQ    $32, R8
	CMPQ    R8, $256
	JNE     eight
	ANDQ    AX, (DI)

next:
	ADDQ $256, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// func keepBloomAVX2(rows *uint64, words int, keys *int64, members *uint64, multipliers *[2]uint32, shift uint64)
TEXT ·keepBloomAVX2(SB), NOSPLIT, $0-48
	MOVQ         rows+0(FP), DI
	MOVQ         words+8(FP), CX
	MOVQ         keys+16(FP), SI
	MOVQ         members+24(FP), DX
	MOVQ         multipliers+32(FP), AX
	VPBROADCASTQ (AX), Y6
	VMOVQ        shift+40(FP), X5
	THIRTY_ONES

word:
	CMPQ (DI), $0
	JEQ  next
	XORQ AX, AX
	XORQ R8, R8

eight:
	PREFETCHT0 2048(SI)(R8*1)
	VPMULLD    (SI)(R8*1), Y6, Y0
	VPMULLD    32(SI)(R8*1), Y6, Y1
	VPHADDD    Y1, Y0, Y0           // sums each key's halves, within 128-bit lanes
	VPERMQ     $0xd8, Y0, Y0        // back into key order
	VPSRLD     X5, Y0, Y0
	TEST_EIGHT
	ADDQ       $64, R8
	CMPQ       R8, $512
	JNE        eight
	ANDQ       AX, (DI)

next:
	ADDQ $512, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET
