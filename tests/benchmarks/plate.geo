// A thick plate with a hole, in unstructured hexahedra. deal.II and excmg refine
// those alike, and tetrahedra differently.
//   gmsh -3 plate.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Disk(2) = {0.4, 0.55, 0, 0.2};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Recombine Surface{3};
Extrude {0, 0, 0.5} { Surface{3}; Layers{9}; Recombine; }

Physical Volume("plate") = {1};
Mesh.MeshSizeMin = 0.05;
Mesh.MeshSizeMax = 0.05;
Mesh.MshFileVersion = 2.2;
