struct driver {
  void (*start) (struct driver *);
  void (*on_data) (unsigned char);
};

extern struct driver uart;
void uart_interrupt (void);
