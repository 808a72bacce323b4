struct account { int balance; int is_admin; };
static struct account guest, owner = { 0, 1 };

static void set (int *field, int value) { *field = value; }

static int *field_named (struct account *account, char name)
{
  if (name == 'a')
    return &account->is_admin;
  return &account->balance;
}

int main (int argc, char **argv)
{
  owner.balance = 100;
  if (argc > 1)
    set (field_named (&guest, argv[1][0]), 1);
  return guest.is_admin;
}
