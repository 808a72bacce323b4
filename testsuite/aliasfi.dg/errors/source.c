/* An error in the source is reported as it is without the plugin. */
int *broken (void) { return &1; }  /* { dg-error "lvalue required" } */
