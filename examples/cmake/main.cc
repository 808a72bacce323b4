#include "geometry.h"

int main() {
  const Shape* tile = make_square(2);
  const Shape* offcut = make_triangle(2);
  return tile->area() - 2 * offcut->area();
}
