#pragma once

#include <excmg/problem/curved/entities.h>

/// What a drawing leaves unknown of the true shape.
namespace excmg::curved
{
  /// How far the true shape may lie from a piece that is known only by its
  /// nodes. It follows from how far those of its neighbours lie off its
  /// polynomial.
  double doubt_of(const Piece      &piece,
                  const Entities   &entities,
                  unsigned int      order,
                  const Curvature  &curvature,
                  const CoarseMesh &mesh);

  /// Notes a doubt in the cells at a piece. Returns it as a share of their
  /// height, over which u is taken to change by its whole range at most.
  double note_doubt(const Piece      &piece,
                    double            doubt,
                    Curvature        &curvature,
                    const CoarseMesh &mesh);
} // namespace excmg::curved
