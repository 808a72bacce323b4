struct Shape {
  virtual int area() const = 0;
};

Shape* make_square(int side);
Shape* make_triangle(int side);
