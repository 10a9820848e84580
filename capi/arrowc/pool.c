#define _GNU_SOURCE
#include "pool.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
  MAPPED_FROM = 128 << 10, /* below this, malloc already reuses memory */
  HUGE_PAGE = 2 << 20,
  MAX_IDLE_BLOCKS = 256, /* keeps the searches below short */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pool_block *idle; /* most recently given first */
static size_t cap;

static void lock_pool(void) { pthread_mutex_lock(&lock); }
static void unlock_pool(void) { pthread_mutex_unlock(&lock); }

/* A forked child may release arrays, so it must not inherit the lock held. */
__attribute__((constructor)) static void guard_fork(void) { pthread_atfork(lock_pool, unlock_pool, unlock_pool); }

void pool_set_cap(size_t bytes) {
  lock_pool();
  cap = bytes;
  unlock_pool();
}

/* Four classes to a doubling; from half a huge page up, whole huge pages. */
static size_t size_class(size_t size) {
  size_t step = (size_t)1 << (63 - __builtin_clzll(size) - 2);
  if (size > HUGE_PAGE / 2 && step < HUGE_PAGE) step = HUGE_PAGE;
  return (size + step - 1) & ~(step - 1);
}

static char *align_up(char *address, size_t alignment) { return address + (-(uintptr_t)address & (alignment - 1)); }

static pool_block *map_block(size_t size) {
  size_t slack = size >= HUGE_PAGE ? HUGE_PAGE : 0;
  char *mapping = mmap(NULL, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return NULL;
  char *start = mapping;
  if (slack) {
    start = align_up(mapping, HUGE_PAGE);
    size_t before = (size_t)(start - mapping);
    if (before) munmap(mapping, before);
    munmap(start + size, slack - before);
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE);
#endif
  }
  pool_block *block = (pool_block *)start;
  block->size = size;
  return block;
}

/* Takes the smallest idle block that fits, unless it would waste over a third of itself. */
static pool_block *reuse_block(size_t size) {
  lock_pool();
  pool_block **best = NULL, *block = NULL;
  for (pool_block **at = &idle; *at; at = &(*at)->next) {
    size_t has = (*at)->size;
    if (has >= size && has <= size + size / 2 && (!best || has < (*best)->size)) best = at;
  }
  if (best) {
    block = *best;
    *best = block->next;
  }
  unlock_pool();
  return block;
}

pool_block *pool_take(size_t size) {
  size += POOL_ALIGNMENT;
  if (size < MAPPED_FROM) {
    char *base = malloc(size + POOL_ALIGNMENT);
    if (!base) return NULL;
    pool_block *block = (pool_block *)align_up(base, POOL_ALIGNMENT);
    *block = (pool_block){.base = base};
    return block;
  }
  size = size_class(size);
  pool_block *block = reuse_block(size);
  return block ? block : map_block(size);
}

void pool_give(pool_block *block) {
  if (block->base) {
    free(block->base);
    return;
  }
  pool_block *evicted = NULL;
  size_t bytes = 0, count = 0;
  lock_pool();
  block->next = idle;
  idle = block;
  for (pool_block **at = &idle; (block = *at);) {
    if (bytes + block->size <= cap && count < MAX_IDLE_BLOCKS) {
      bytes += block->size;
      count++;
      at = &block->next;
    } else {
      *at = block->next;
      block->next = evicted;
      evicted = block;
    }
  }
  unlock_pool();
  while ((block = evicted)) {
    evicted = block->next;
    munmap(block, block->size);
  }
}
