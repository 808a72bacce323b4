typedef struct { long long ticks; } k_timeout_t;
int z_impl_k_sem_take (int *, k_timeout_t);
static inline int k_sem_take (int *semaphore, k_timeout_t timeout) { return z_impl_k_sem_take (semaphore, timeout); }
