// An aluminium angle bracket on a steel foot, with a bolt hole. Metres.
//   gmsh -3 bracket.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0.005, 0.06, 0.04, 0.008};
Box(2) = {0, 0, 0.005, 0.008, 0.04, 0.055};
Cylinder(3) = {-0.01, 0.02, 0.04, 0.03, 0, 0, 0.008};
BooleanUnion(4) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
BooleanDifference(5) = { Volume{4}; Delete; }{ Volume{3}; Delete; };
Box(6) = {0.03, 0, 0, 0.03, 0.04, 0.005};
BooleanFragments{ Volume{5, 6}; Delete; }{}

Physical Volume("aluminium") = {5};
Physical Volume("steel") = {6};
Physical Surface("base") = Surface In BoundingBox{-1, -1, -1e-4, 1, 1, 1e-4};
Mesh.MeshSizeMax = 0.009;
Mesh.MeshSizeFromCurvature = 12;
