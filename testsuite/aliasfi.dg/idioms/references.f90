! Arguments by reference, pointers and procedure pointers.
module actions
  integer, target :: first, second
  integer, pointer :: chosen
  procedure(bump), pointer :: action
contains
  subroutine bump(n)
    integer :: n
    n = n + 1
  end subroutine
end module

program references
  use actions
  integer, allocatable :: row(:)
  chosen => second
  action => bump
  call action(chosen)
  allocate(row(0:4))
  row = 0
  call action(row(second))
  if (sum(row) /= 1) stop 2
end program
