#include "textflag.h"

// Loads into a register the places of the bits of the lowest byte of AX, counts them, and drops the byte.
#define NEXT_BYTE(places, count) \
	MOVBLZX   AX, count             \
	VPMOVZXBD (R8)(count*8), places \
	POPCNTL   count, count          \
	SHRQ      $8, AX

#define STORE(values, count) \
	VMOVDQU values, (DI) \
	LEAQ    (DI)(count*4), DI

// func compressAVX2(values *uint32, eights int, keep *uint64, places *[256]uint64) (kept int)
TEXT ·compressAVX2(SB), NOSPLIT, $0-40
	MOVQ values+0(FP), SI
	MOVQ eights+8(FP), CX
	MOVQ keep+16(FP), DX
	MOVQ places+24(FP), R8
	MOVQ SI, DI
	CMPQ CX, $4
	JLT  rest

four:
	MOVL   (DX), AX
	NEXT_BYTE(Y0, R9)
	NEXT_BYTE(Y1, R10)
	NEXT_BYTE(Y2, R11)
	NEXT_BYTE(Y3, R12)
	VPERMD (SI), Y0, Y0
	VPERMD 32(SI), Y1, Y1
	VPERMD 64(SI), Y2, Y2
	VPERMD 96(SI), Y3, Y3
	STORE(Y0, R9)
	STORE(Y1, R10)
	STORE(Y2, R11)
	STORE(Y3, R12)
	ADDQ   $128, SI
	ADDQ   $4, DX
	SUBQ   $4, CX
	CMPQ   CX, $4
	JGE    four

rest:
	TESTQ   CX, CX
	JZ      done
	MOVBLZX (DX), AX
	NEXT_BYTE(Y0, R9)
	VPERMD  (SI), Y0, Y0
	STORE(Y0, R9)
	ADDQ    $32, SI
	INCQ    DX
	DECQ    CX
	JMP     rest

done:
	SUBQ values+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, kept+32(FP)
	VZEROUPPER
	RET

// Writes the position of the lowest bit of AX, or anything if there is none, and clears that bit.
#define NEXT_BIT(offset) \
	TZCNTQ AX, R9         \
	ADDL   DX, R9         \
	MOVL   R9, offset(DI) \
	BLSRQ  AX, AX

// Y4 holds the position of the next byte's first bit in each lane, and Y5 eight.
#define BASED(places) \
	VPADDD Y4, places, places \
	VPADDD Y5, Y4, Y4

#define HALF_WORD \
	NEXT_BYTE(Y0, R9)  \
	NEXT_BYTE(Y1, R10) \
	NEXT_BYTE(Y2, R11) \
	NEXT_BYTE(Y3, R12) \
	BASED(Y0)          \
	BASED(Y1)          \
	BASED(Y2)          \
	BASED(Y3)          \
	STORE(Y0, R9)      \
	STORE(Y1, R10)     \
	STORE(Y2, R11)     \
	STORE(Y3, R12)

// func appendOnesAVX2(out *uint32, room int, words *uint64, count int, base uint64, places *[256]uint64) (written, done int)
TEXT ·appendOnesAVX2(SB), NOSPLIT, $0-64
	MOVQ     out+0(FP), DI
	MOVQ     room+8(FP), R13
	LEAQ     -256(DI)(R13*4), R13 // the last place from which a whole word fits
	MOVQ     words+16(FP), SI
	MOVQ     base+32(FP), DX
	MOVQ     places+40(FP), R8
	XORQ     CX, CX
	VPCMPEQD Y5, Y5, Y5
	VPSRLD   $31, Y5, Y5
	VPSLLD   $3, Y5, Y5

word:
	MOVQ    (SI)(CX*8), AX
	POPCNTQ AX, BX
	CMPQ    BX, $4
	JGT     dense
	NEXT_BIT(0)
	NEXT_BIT(4)
	NEXT_BIT(8)
	NEXT_BIT(12)
	LEAQ    (DI)(BX*4), DI
	JMP     next

dense:
	VMOVD        DX, X4
	VPBROADCASTD X4, Y4
	HALF_WORD
	HALF_WORD

next:
	ADDL $64, DX
	INCQ CX
	CMPQ DI, R13
	JHI  done
	CMPQ CX, count+24(FP)
	JLT  word

done:
	SUBQ out+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, written+48(FP)
	MOVQ CX, done+56(FP)
	VZEROUPPER
	RET

// func findTagsAVX2(found *uint32, count int, hashes *uint64, slots *uint32, rowMask uint64)
TEXT ·findTagsAVX2(SB), NOSPLIT, $0-40
	MOVQ         found+0(FP), DI
	MOVQ         count+8(FP), CX
	MOVQ         hashes+16(FP), SI
	MOVQ         slots+24(FP), DX
	MOVQ         rowMask+32(FP), R8
	VMOVD        R8, X2
	VPBROADCASTD X2, Y2

hash:
	MOVL         (DI), AX
	ANDL         $-8, AX
	LEAQ         (DX)(AX*4), AX
	VPBROADCASTD (SI), Y0
	VPXOR        (AX), Y0, Y0
	VPOR         Y2, Y0, Y0
	VPCMPEQD     Y2, Y0, Y0
	VMOVMSKPS    Y0, BX
	TZCNTL       BX, BX
	ANDL         $7, BX         // no match counts 32, which becomes the first
	MOVL         (AX)(BX*4), BX
	ANDL         R8, BX
	SUBL         $1, BX
	ADCL         $0, BX         // an empty slot gives 0
	MOVL         BX, (DI)
	ADDQ         $4, DI
	ADDQ         $8, SI
	DECQ         CX
	JNZ          hash
	VZEROUPPER
	RET
