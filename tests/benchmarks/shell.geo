// A spherical shell in tetrahedra.
//   gmsh -3 shell.geo -clmax 0.37
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 2};
Sphere(2) = {0, 0, 0, 1};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

Physical Surface("inner") = Surface In BoundingBox{-1.1, -1.1, -1.1, 1.1, 1.1, 1.1};
Physical Volume("shell") = {3};
Mesh.MeshSizeFromPoints = 0;
