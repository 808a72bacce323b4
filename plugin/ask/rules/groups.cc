#include "ask/rules/groups.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// A number after a colon is the place of the argument that is the timeout. Input and output count as
// blocking, as nothing shows whether a descriptor would.
constexpr std::string_view kBlocking[] = {
    // The C and C++ libraries.
    "sleep:1 usleep:1 nanosleep clock_nanosleep thrd_sleep pause sigsuspend sigwait sigwaitinfo",
    "sigtimedwait wait waitpid waitid wait3 wait4 system pclose poll:3 ppoll select pselect epoll_wait:4",
    "epoll_pwait:4 accept accept4 connect read pread readv recv recvfrom recvmsg write pwrite writev send",
    "sendto sendmsg fsync fdatasync flock lockf tcdrain getaddrinfo getnameinfo gethostbyname mq_send",
    "mq_receive mq_timedsend mq_timedreceive msgsnd msgrcv semop sem_wait sem_timedwait sem_clockwait",
    "pthread_join pthread_timedjoin_np pthread_mutex_lock pthread_mutex_timedlock pthread_mutex_clocklock",
    "pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait pthread_rwlock_rdlock",
    "pthread_rwlock_wrlock pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock pthread_barrier_wait",
    "pthread_spin_lock thrd_join mtx_lock mtx_timedlock cnd_wait cnd_timedwait printf vprintf fprintf",
    "vfprintf iprintf puts fputs putchar putc fputc fwrite fflush perror syslog scanf fscanf getchar getc",
    "fgetc fgets fread getline getdelim _ZNSt6thread4joinEv",
    "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE",
    // FreeRTOS.
    "vTaskDelay:1 vTaskDelayUntil xTaskDelayUntil xQueueGenericSend:3 xQueueReceive:3",
    "xQueueGenericReceive:3 xQueuePeek:3 xQueueSemaphoreTake:2 xQueueTakeMutexRecursive:2",
    "xQueueSelectFromSet:2 xEventGroupWaitBits:5 xEventGroupSync:4 xStreamBufferSend:4",
    "xStreamBufferReceive:4 xTaskGenericNotifyWait:5 ulTaskGenericNotifyTake:3 xTaskNotifyWait:4",
    "ulTaskNotifyTake:2 xTimerGenericCommand:5 xTimerGenericCommandFromTask:5 xTimerPendFunctionCall:4",
    // CMSIS-RTOS2.
    "osDelay:1 osDelayUntil osThreadJoin osThreadFlagsWait:3 osEventFlagsWait:4 osMutexAcquire:2",
    "osSemaphoreAcquire:2 osMemoryPoolAlloc:2 osMessageQueuePut:4 osMessageQueueGet:4",
    // ThreadX, whose names also come with _tx_ and _txe_.
    "tx_thread_sleep:1 tx_queue_send:3 tx_queue_front_send:3 tx_queue_receive:3 tx_semaphore_get:2",
    "tx_mutex_get:2 tx_event_flags_get:5 tx_byte_allocate:4 tx_block_allocate:3",
    // Zephyr, whose names also come with z_impl_.
    "k_sleep:1 k_msleep:1 k_usleep:1 k_thread_join:2 k_sem_take:2 k_mutex_lock:2 k_condvar_wait:3",
    "k_queue_get:2 k_stack_pop:3 k_msgq_put:3 k_msgq_get:3 k_poll:3 k_mem_slab_alloc:3 k_heap_alloc:3",
    "k_event_wait:4 k_timer_status_sync k_work_flush",
    // RIOT.
    "mutex_lock rmutex_lock msg_receive msg_send_receive sema_wait cond_wait thread_sleep",
    "thread_flags_wait_any thread_flags_wait_all thread_flags_wait_one ztimer_sleep ztimer_periodic_wakeup",
    "xtimer_sleep xtimer_usleep",
};

// The models show the rest, by their new blocks.
constexpr std::string_view kAllocating[] = {
    "malloc calloc realloc reallocarray free memalign aligned_alloc posix_memalign _malloc_r _calloc_r",
    "_realloc_r _free_r sbrk _sbrk fopen fdopen freopen fclose opendir fdopendir closedir getaddrinfo",
    "setenv pthread_create",
    "pvPortMalloc pvPortCalloc vPortFree tx_byte_allocate tx_byte_release k_malloc k_calloc k_aligned_alloc",
    "k_free k_heap_alloc k_heap_free",
};

// What POSIX.1-2017 lists in section 2.4.3, and the calls of Linux that glibc hands straight to the kernel.
constexpr std::string_view kSignalSafe[] = {
    "_Exit _exit _Fork abort accept access aio_error aio_return aio_suspend alarm bind cfgetispeed",
    "cfgetospeed cfsetispeed cfsetospeed chdir chmod chown clock_gettime close connect creat dup dup2 execl",
    "execle execv execve faccessat fchdir fchmod fchmodat fchown fchownat fcntl fdatasync fexecve ffs fork",
    "fstat fstatat fsync ftruncate futimens getegid geteuid getgid getgroups getpeername getpgrp getpid",
    "getppid getsockname getsockopt getuid htonl htons kill link linkat listen longjmp lseek lstat memccpy",
    "memchr memcmp memcpy memmove memset mkdir mkdirat mkfifo mkfifoat mknod mknodat ntohl ntohs open",
    "openat pause pipe poll posix_trace_event pselect pthread_kill pthread_self pthread_sigmask raise read",
    "readlink readlinkat recv recvfrom recvmsg rename renameat rmdir select sem_post send sendmsg sendto",
    "setgid setpgid setsid setsockopt setuid shutdown sigaction sigaddset sigdelset sigemptyset sigfillset",
    "sigismember siglongjmp signal sigpause sigpending sigprocmask sigqueue sigset sigsuspend sleep",
    "sockatmark socket socketpair stat stpcpy stpncpy strcat strchr strcmp strcpy strcspn strlen strncat",
    "strncmp strncpy strnlen strpbrk strrchr strspn strstr strtok_r symlink symlinkat tcdrain tcflow",
    "tcflush tcgetattr tcgetpgrp tcsendbreak tcsetattr tcsetpgrp time timer_getoverrun timer_gettime",
    "timer_settime times umask uname unlink unlinkat utime utimensat utimes wait waitpid wcpcpy wcpncpy",
    "wcscat wcschr wcscmp wcscpy wcscspn wcslen wcsncat wcsncmp wcsncpy wcsnlen wcspbrk wcsrchr wcsspn",
    "wcsstr wcstok wmemchr wmemcmp wmemcpy wmemmove wmemset write quick_exit",
    "accept4 dup3 pipe2 pread pwrite readv writev gettid gettimeofday getpgid getrlimit getrusage setitimer",
    "ioctl killpg mmap mprotect munmap nanosleep usleep ppoll prctl sched_yield sigaltstack syscall",
    "eventfd_read eventfd_write wait3 wait4 waitid _longjmp __sysv_signal bsd_signal __errno_location",
    "__stack_chk_fail alloca mempcpy bzero __libc_current_sigrtmin __libc_current_sigrtmax",
    "epoll_ctl epoll_wait sendfile preadv pwritev posix_fadvise statfs fstatfs flock madvise setrlimit",
    // These read only their arguments, or a constant table.
    "__cmsg_nxthdr strerrordesc_np strerrorname_np sigdescr_np sigabbrev_np strchrnul memrchr",
};

HashMap<std::string, size_t> table_of(std::span<const std::string_view> lists) {
  HashMap<std::string, size_t> table;
  for (std::string_view list : lists)
    for (const std::string& entry : split(list, ' ')) {
      const std::vector<std::string> parts = split(entry, ':');
      table.emplace(parts.front(), parse_count(parts.back()).value_or(0));
    }
  return table;
}

// The name in the manual, without what a header or the compiler has made of it.
std::string documented_name(std::string_view symbol) {
  if (symbol.starts_with("_txe_")) return fmt::format("tx_{}", symbol.substr(5));
  if (symbol.starts_with("_tx_")) return std::string(symbol.substr(1));
  for (std::string_view prefix : {"__builtin_", "__isoc99_", "__isoc23_", "z_impl_", "MPU_"})
    if (symbol.starts_with(prefix)) symbol.remove_prefix(prefix.size());
  for (std::string_view suffix : {"_chk", "_2"})
    if (symbol.starts_with("__") && symbol.ends_with(suffix))
      symbol = symbol.substr(2, symbol.size() - 2 - suffix.size());
  for (std::string_view suffix : {"_unlocked", "64"})
    if (symbol.ends_with(suffix)) symbol.remove_suffix(suffix.size());
  return std::string(symbol);
}

}  // namespace

bool may_block(const PreparedProgram& program, const Object& function, const CallEntry* call) {
  static const HashMap<std::string, size_t> blocking = table_of(kBlocking);
  const auto found = blocking.find(documented_name(program.text(function.symbol)));
  if (found == blocking.end() || !function.has(Object::kPublic | Object::kInSystemHeader)) return false;
  if (!call || call->via || found->second == 0) return true;
  const std::vector<Argument>& arguments = program.calls[program.statements[call->statement].call].arguments;
  return found->second > arguments.size() || !arguments[found->second - 1].has(Argument::kExactNumber) ||
         arguments[found->second - 1].number != 0;
}

bool allocates(const PreparedProgram& program, const ModelTable& models, const Object& function) {
  static const HashMap<std::string, size_t> allocating = table_of(kAllocating);
  const std::string& symbol = program.text(function.symbol);
  const std::string name = documented_name(symbol);
  if (allocating.contains(name)) return true;
  if (is_placement_operator(symbol) || name.starts_with("alloca") ||
      symbol.find("Static") != std::string::npos)
    return false;
  const Model* model = function.has(Role::Modelled) ? models.find(symbol) : nullptr;
  return (model && has_word(*model, Word::New)) ||
         any_of(std::array{"_Znw", "_Zna", "_Zdl", "_Zda"},
                [&](const char* start) { return symbol.starts_with(start); });
}

bool is_unsafe_in_signal_handler(const PreparedProgram& program, const ModelTable& models,
                                 const Object& function) {
  static const HashMap<std::string, size_t> safe = table_of(kSignalSafe);
  const std::string& symbol = program.text(function.symbol);
  if (allocates(program, models, function)) return true;
  if (function.definition > Definition::InlineOnly || !function.has(Role::Modelled)) return false;
  const bool is_instruction = symbol.starts_with("__atomic_") || symbol.starts_with("__sync_") ||
                              function.has(Object::kConstFunction);
  return !is_instruction && !safe.contains(symbol) && !safe.contains(documented_name(symbol));
}

}  // namespace aliasfi
