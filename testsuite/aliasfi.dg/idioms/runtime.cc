// C++: virtual bases, unwinding, containers, smart pointers, threads and coroutines.
// { dg-options "-std=c++20" }
#include <aliasfi.h>
#include <coroutine>
#include <list>
#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <thread>
#include <unordered_map>
int a, b, c, d, e, *global;

struct Base { int *held = &a; virtual Base *self () { return this; } virtual ~Base () = default; };
struct Left : virtual Base { int *left = &b; };
struct Right : virtual Base { int *right = &c; };
struct Both : Left, Right { Both *self () override { return this; } };
struct Guard { ~Guard () { __aliasfi_alias (global, &b); } };  // { dg-probe "all = may" }
struct Pinned { Pinned *self = this; Pinned () {} Pinned (const Pinned &) = delete; };
static Pinned pin () { return {}; }
static void fail (bool now) { global = &b; if (now) throw std::runtime_error ("now"); global = &a; }

struct Task
{
  struct promise_type
  {
    int *value;
    Task get_return_object () { return { std::coroutine_handle<promise_type>::from_promise (*this) }; }
    std::suspend_always initial_suspend () { return {}; }
    std::suspend_always final_suspend () noexcept { return {}; }
    std::suspend_always yield_value (int *p) { value = p; return {}; }
    void unhandled_exception () {}
  };
  std::coroutine_handle<promise_type> handle;
};
static Task produce (int *p) { co_yield p; }

int main (int argc, char **)
{
  std::shared_ptr<Base> base = std::make_shared<Both> ();
  int *right = dynamic_cast<Right *> (base->self ())->right;
  __aliasfi_alias (right, &c);  // { dg-probe "all = may" }

  global = &a;
  try { Guard guard; fail (argc); }
  catch (const std::exception &error) { __aliasfi_alias (global, &b); argc += *error.what (); }  // { dg-probe "all = may" }

  Pinned pinned = pin ();
  __aliasfi_points_to (pinned.self);  // { dg-probe "andersen+ = {pinned}" }

  std::list<int *> list = { &a, &d }, other;
  other.splice (other.begin (), list);
  std::set<int *> set (other.begin (), other.end ());
  set.erase (&a);
  std::unordered_map<std::string, int *> map = { { "a key too long to fit inside", *set.begin () } };
  int *found = map.begin ()->second;
  __aliasfi_alias (found, &d);  // { dg-probe "all = may" }

  int *result = nullptr;
  std::thread ([&] { result = &e; }).join ();
  __aliasfi_alias (result, &e);  // { dg-probe "all = may" }

  Task task = produce (&d);
  task.handle.resume ();
  __aliasfi_alias (task.handle.promise ().value, &d);  // { dg-probe "all = may" }
  return *right + *found + *result + *task.handle.promise ().value + (pinned.self->self != &pinned);
}
