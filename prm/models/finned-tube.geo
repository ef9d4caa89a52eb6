// One pitch of a steel tube with an aluminium fin. Metres.
//   gmsh -3 finned-tube.geo
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 0.012, 0.0125};
Cylinder(2) = {0, 0, 0, 0, 0, 0.012, 0.0095};
Cylinder(3) = {0, 0, 0.0045, 0, 0, 0.003, 0.028};
BooleanDifference(4) = { Volume{3}; Delete; }{ Volume{1}; };
BooleanDifference(5) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
BooleanFragments{ Volume{4, 5}; Delete; }{}

Physical Volume("fin") = {4};
Physical Volume("tube") = {5};
bore() = Surface In BoundingBox{-0.01, -0.01, -1, 0.01, 0.01, 1};
air() = Abs(CombinedBoundary{ Volume{4, 5}; });
air() -= {bore(), Surface In BoundingBox{-1, -1, -1e-4, 1, 1, 1e-4},
          Surface In BoundingBox{-1, -1, 0.0119, 1, 1, 0.0121}};
Physical Surface("bore") = {bore()};
Physical Surface("air") = {air()};
Mesh.MeshSizeMin = 0.006;
Mesh.MeshSizeMax = 0.006;
