#pragma once

#include <cmath>
#include <cstddef>

namespace gearkin {

// Normal equations, in the caller's memory: `matrix` is size x size by rows, and only its lower half counts.

// Replaces the matrix with its Cholesky factor. Returns false if it is not positive definite.
inline bool factorise(double* matrix, std::size_t size) {
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      double sum = matrix[row * size + column];
      for (std::size_t k = 0; k < column; ++k) {
        sum -= matrix[row * size + k] * matrix[column * size + k];
      }
      if (column < row) {
        matrix[row * size + column] = sum / matrix[column * size + column];
      } else if (sum > 0) {
        matrix[row * size + row] = std::sqrt(sum);
      } else {
        return false;
      }
    }
  }
  return true;
}

// Replaces the right-hand side with the solution.
inline void solve(const double* factor, std::size_t size, double* values) {
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t k = 0; k < row; ++k) {
      values[row] -= factor[row * size + k] * values[k];
    }
    values[row] /= factor[row * size + row];
  }
  for (std::size_t row = size; row-- > 0;) {
    for (std::size_t k = row + 1; k < size; ++k) {
      values[row] -= factor[k * size + row] * values[k];
    }
    values[row] /= factor[row * size + row];
  }
}

// Adds one observation: its basis values to the matrix, and its value to the right-hand side.
inline void observe(const double* basis, double value, std::size_t size, double* matrix, double* values) {
  for (std::size_t row = 0; row < size; ++row) {
    const double weight = basis[row];
    for (std::size_t column = 0; column <= row; ++column) {
      matrix[row * size + column] += weight * basis[column];
    }
    values[row] += weight * value;
  }
}

}  // namespace gearkin
