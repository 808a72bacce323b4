#include "geometry.h"

struct Square : Shape {
  explicit Square(int length) : side(length) {}
  int area() const override { return side * side; }
  int side;
};

struct Triangle : Shape {
  explicit Triangle(int length) : side(length) {}
  int area() const override { return side * side / 2; }
  int side;
};

Shape* make_square(int side) { return new Square(side); }
Shape* make_triangle(int side) { return new Triangle(side); }
