#pragma once
struct entry { struct entry *next; int (*run) (int); int *data; };
void add (int (*run) (int), int *data);
int run_all (void);
