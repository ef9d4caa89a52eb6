#pragma once

#include <excmg/input/prm/syntax/section.h>

/// Every entry of a .prm file, with its default and its documentation.
namespace excmg::sections
{
  struct Top : Section
  {
    Top()
      : Section("")
    {
    }
    Entry constants{
      *this, "Constants", "",
      "Names for numbers, usable in every formula: k = 52, h = 2*k."};
  };

  struct Mesh : Section
  {
    Mesh()
      : Section("Mesh")
    {
    }
    Entry x{*this, "X", "",
            "The planes that bound and divide a box along x, increasing. X "
            "alone makes a 1D problem."};
    Entry y{*this, "Y", "", "The planes along y, for 2D and 3D."};
    Entry z{*this, "Z", "", "The planes along z, for 3D."};
    Entry cells{*this, "Cells", "4",
                "Coarse cells between neighbouring planes: one number per "
                "axis, or one for all."};
    Entry cell_size{
      *this, "Cell size", "",
      "Instead of Cells: each interval gets the fewest equal cells no longer "
      "than this. One number per axis, or one for all."};
    Entry stretch{
      *this, "Stretch", "",
      "One increasing formula per axis that moves the nodes of every level: "
      "x^2; y^2. All other entries see the moved coordinates."};
    Entry file{*this, "File", "",
               "Instead of a box: a Gmsh mesh or a UBC tensor mesh."};
    Entry scale{*this, "Scale", "1",
                "Multiplies the coordinates of a mesh file: 1e-3 for "
                "millimetres. All other entries see the scaled ones."};
    Entry axisymmetric{
      *this, "Axisymmetric", "false",
      "Whether the mesh turns about the y axis, with x as the radius. Volumes, "
      "inflows and sources are then those of the whole body."};
    Entry geometry{
      *this, "Geometry", "curved",
      "curved: refinement follows the circles, cylinders, spheres, cones and "
      "tori of a Gmsh mesh, or else its nodes of higher order. straight: its "
      "flat faces are the true shape."};
    Entry cracks{
      *this, "Cracks", "false",
      "Whether faces of a Gmsh mesh that touch without sharing their "
      "nodes are meant to pass nothing. Otherwise they draw a warning, "
      "and there are no error bars."};
    Entry refinements{*this, "Refinements", "3",
                      "How often the coarse mesh, which is level 0, is halved. "
                      "With an Image, the default is 0."};
    Entry periodic{*this, "Periodic", "",
                   "The axes of a box along which u repeats: x, y. Their faces "
                   "take no Boundary."};
  };

  struct Image : Section
  {
    Image()
      : Section("Image")
    {
    }
    Entry file{*this, "File", "",
               "A 2D or 3D image that makes the box, with a coarse cell for "
               "each voxel: a TIFF, a .npy array, a folder of TIFF slices, or "
               "raw bytes. Formulas call its values label."};
    Entry voxel_size{*this, "Voxel size", "",
                     "One length, or one per axis. Default: the file's "
                     "calibration, or else 1."};
    Entry shape{*this, "Shape", "",
                "For raw bytes: the voxels along x, y and z. x runs fastest."};
    Entry type{*this, "Type", "uint8",
               "For raw bytes: a NumPy type, such as uint16 or float32. It is "
               "little-endian."};
    Entry conducting{*this, "Conducting", "all",
                     "A list of labels, or a condition such as label < 128. "
                     "The rest is void, and its bare faces are called solid."};
  };

  struct Effective : Section
  {
    Effective()
      : Section("Effective")
    {
    }
    Entry directions{
      *this, "Directions", "",
      "Axes, or all. Asks for the effective diffusion of the box along them, "
      "with its tortuosity and formation factor."};
    Entry sides{*this, "Sides", "insulated",
                "insulated: u is fixed on the two faces across a direction. "
                "periodic: u is a unit gradient plus a part that repeats."};
  };

  struct Equation : Section
  {
    Equation()
      : Section("Equation")
    {
    }
    Entry diffusion{
      *this, "Diffusion", "1",
      "The conductivity K in -div(K grad u) + c u = f. One formula; or the "
      "diagonal xx; yy; zz; "
      "or the tensor xx; yy; xy or xx; yy; zz; xy; xz; yz. May depend on u."};
    Entry reaction{*this, "Reaction", "0", "The formula c. May depend on u."};
    Entry source{*this, "Source", "0", "The formula f. May depend on u."};
    Entry capacity{
      *this, "Capacity", "1",
      "The factor of du/dt, if there is a Time/End. May depend on u."};
    Entry latent_heat{*this, "Latent heat", "0",
                      "The heat per volume that melting takes up."};
    Entry melting_range{*this, "Melting range", "",
                        "The two values of u between which it does so evenly, "
                        "or one for a sharp front."};
    Entry exact_solution{*this, "Exact solution", "",
                         "A formula. Turns on the error columns."};
  };

  struct Table : Section
  {
    static constexpr const char *keyword = "Table";
    explicit Table(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry file{
      *this, "File", "",
      "Columns of numbers, as a spreadsheet or a logger saves them. The first "
      "increases. Formulas call the table as NAME(t), NAME(u) or NAME(x). It "
      "is linear between rows, and constant past the ends."};
    Entry column{*this, "Column", "2",
                 "The number or the heading of the column to take."};
    Entry points{*this, "Points", "",
                 "Instead of a file, pairs in place: 0, 20; 600, 678."};
    Entry period{*this, "Period", "",
                 "The table repeats after this. If its rows span less, it runs "
                 "from the last one to the first."};
  };

  struct Data : Section
  {
    static constexpr const char *keyword = "Data";
    explicit Data(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry file{*this, "File", "",
               "One value per cell, which formulas call by the section's name: "
               "a NumPy .npy array indexed [x, y, z], a TIFF image with a page "
               "per z, a GRDECL file or a UBC model."};
    Entry block{
      *this, "Keyword", "",
      "The block to take from a GRDECL file. Default: the section's name."};
  };

  struct Material : Section
  {
    static constexpr const char *keyword = "Material";
    explicit Material(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry region{*this, "Region", "",
                 "A condition, tested at the centres of the coarse cells. "
                 "Default: the mesh's physical group with the section's name. "
                 "Where materials overlap, the later one wins."};
    Entry diffusion{*this, "Diffusion", "", "Replaces that of Equation here."};
    Entry reaction{*this, "Reaction", "", "Replaces that of Equation here."};
    Entry source{*this, "Source", "", "Replaces that of Equation here."};
    Entry total_source{*this, "Total source", "",
                       "Instead of Source: a power, which is spread evenly "
                       "over the material. May depend on t."};
    Entry capacity{*this, "Capacity", "", "Replaces that of Equation here."};
    Entry latent_heat{*this, "Latent heat", "",
                      "Replaces that of Equation here."};
    Entry melting_range{*this, "Melting range", "",
                        "Replaces that of Equation here."};
    Entry is_void{*this, "Void", "false",
                  "Takes these cells out of the domain. The faces that they "
                  "leave bare get the section's name."};
  };

  struct Boundary : Section
  {
    static constexpr const char *keyword = "Boundary";
    explicit Boundary(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry faces{*this, "Faces", "",
                "A list of box faces (xmin, xmax, ymin, ymax, zmin, zmax), "
                "void names, physical names or numbers, or all. Default: the "
                "section's name. Where boundaries overlap, the later one wins. "
                "Faces that no section names are insulated."};
    Entry where{*this, "Where", "",
                "A condition, tested at the centres of the coarse faces, that "
                "narrows Faces."};
    Entry value{*this, "Value", "",
                "A Dirichlet boundary condition: fixes u. Excludes the "
                "entries below."};
    Entry flux{
      *this, "Flux", "",
      "A Neumann boundary condition. The inflow per area is Flux + Transfer "
      "coefficient * (Ambient - u). Default: 0. May depend on u."};
    Entry total_flux{*this, "Total flux", "",
                     "Instead of Flux: an inflow, which is spread evenly over "
                     "the faces. May depend on t."};
    Entry transfer{*this, "Transfer coefficient", "",
                   "A Robin boundary condition, or convection. See Flux. "
                   "Default: 0. May depend on u."};
    Entry ambient{*this, "Ambient", "", "See Flux. Default: 0."};
  };

  struct Contact : Section
  {
    static constexpr const char *keyword = "Contact";
    explicit Contact(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry between{
      *this, "Between", "",
      "Two materials. u may jump on the faces that they share. The contact's "
      "inflow is what goes from the first into the second."};
    Entry faces{*this, "Faces", "",
                "Instead: inner physical faces of a Gmsh mesh. Default: the "
                "section's name."};
    Entry resistance{
      *this, "Resistance", "",
      "A formula: the jump in u over the flow per area. 0 joins the sides."};
  };

  struct PointSource : Section
  {
    static constexpr const char *keyword = "Point source";
    explicit PointSource(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry position{*this, "Position", "", "One coordinate per axis."};
    Entry strength{*this, "Strength", "",
                   "The factor of the Dirac delta. May depend on t."};
  };

  struct Well : Section
  {
    static constexpr const char *keyword = "Well";
    explicit Well(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry position{
      *this, "Position", "",
      "x and y of a vertical well. The run reports u at its radius."};
    Entry screen{*this, "Screen", "",
                 "In 3D, the two heights between which it is open. u is the "
                 "same all along there. Default: the whole domain."};
    Entry radius{*this, "Radius", "",
                 "It may be far below the size of the cells."};
    Entry strength{
      *this, "Strength", "",
      "All that the well gives: negative if it pumps. May depend on t."};
  };

  struct Probe : Section
  {
    static constexpr const char *keyword = "Probe";
    explicit Probe(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry position{*this, "Position", "",
                   "Where to report u: one coordinate per axis."};
    Entry observed{*this, "Observed", "",
                   "What was measured there: a number, or in time the name of "
                   "a Table of t. The probe then has a misfit."};
  };

  struct Derived : Section
  {
    static constexpr const char *keyword = "Derived";
    explicit Derived(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry formula{*this, "Formula", "",
                  "A number that is made of constants, probe(NAME), "
                  "inflow(NAME), measure(NAME), well(NAME) and earlier "
                  "derived(NAME). It gets an error bar of its own."};
  };

  struct Measure : Section
  {
    static constexpr const char *keyword = "Measure";
    explicit Measure(const std::string &name)
      : Section(keyword, name)
    {
    }
    Entry kind_of_measure{*this, "Kind", "mean",
                          "Or integral, minimum or maximum."};
    Entry of{*this, "Of", "u", "A formula, which may use u."};
    Entry over{
      *this, "Over", "",
      "A list of materials, or of boundaries or faces. Default: the domain."};
  };

  struct Survey : Section
  {
    Survey()
      : Section("Survey")
    {
    }
    Entry file{
      *this, "File", "",
      "Electrodes and readings, in the unified format of BERT and pyGIMLi or "
      "in UBC's DCIP3D formats. It makes the run a resistivity survey, with "
      "Diffusion as the conductivity. Without a Mesh, the run makes its own."};
    Entry chargeability{
      *this, "Chargeability", "",
      "A formula, below 1. Adds the apparent chargeability of each reading."};
    Entry sensitivities{*this, "Sensitivities", "false",
                        "Whether to write the derivative of each resistance by "
                        "the logarithm of each coarse cell's conductivity."};
  };

  struct Solver : Section
  {
    Solver()
      : Section("Solver")
    {
    }
    Entry engine{*this, "Engine", "automatic",
                 "lattice (no matrix; boxes only), patches (any mesh), "
                 "assembled (the plain reference on deal.II and Trilinos) or "
                 "voxels (Effective only). automatic takes voxels where that "
                 "can serve, lattice for other boxes, and else patches."};
    Entry initial_guess{*this, "Initial guess", "extrapolated",
                        "How a level starts from those below: extrapolated, "
                        "serendipity, quadratic, linear or zero."};
    Entry iteration{*this, "Iteration", "automatic",
                    "CG, Jacobi-CG, multigrid-CG, AMG-CG, Richardson, Jacobi, "
                    "Gauss-Seidel, V-cycle or W-cycle. automatic starts with "
                    "Jacobi-CG, and moves to multigrid when that is cheaper."};
    Entry smoothing_steps{*this, "Smoothing steps", "1, 1",
                          "Gauss-Seidel sweeps before and after the coarse "
                          "correction, in V-cycle and W-cycle."};
    Entry exact_levels{
      *this, "Exact levels", "2",
      "How many of the coarsest levels are solved directly, or by multigrid."};
    Entry tolerance{*this, "Tolerance", "automatic",
                    "A number stops a level at |b - Au| <= Tolerance |b|. "
                    "automatic stops when going on would improve neither the "
                    "solution nor its extrapolation."};
    Entry steps{*this, "Steps", "",
                "Instead of a tolerance: a fixed count for each iterated "
                "level, coarse to fine, or one for all."};
    Entry schedule{*this, "Schedule", "",
                   "A rule for those counts, given the finest level's in "
                   "Steps: geometric, economical, or in time parabolic."};
    Entry growth{
      *this, "Growth", "4",
      "The factor by which a schedule's count grows toward the coarse levels."};
    Entry maximum_iterations{*this, "Maximum iterations", "10000",
                             "Per level."};
    Entry target_error{
      *this, "Target error", "",
      "Stop refining once the estimated rms error of the extrapolated field is "
      "below this. Refinements is then the cap."};
    Entry target_relative_error{
      *this, "Target relative error", "",
      "The same, for the relative uncertainty of "
      "every probe, inflow, well and measure that is not zero, or "
      "of the effective diffusion."};
  };

  struct Time : Section
  {
    Time()
      : Section("Time")
    {
    }

    Entry end{*this, "End", "",
              "Makes the problem time-dependent, from t = 0 to this time. "
              "Formulas may then use t."};
    Entry step{*this, "Step", "automatic",
               "A formula in t, or automatic: chosen to meet Tolerance."};
    Entry tolerance{*this, "Tolerance", "1e-4",
                    "The largest error that automatic steps may cause, as a "
                    "share of the range of u."};
    Entry scheme{*this, "Scheme", "Crank-Nicolson", "Or backward Euler."};
    Entry initial_value{
      *this, "Initial value", "0",
      "A formula for u at t = 0, which is L2-projected. steady starts from the "
      "steady solution for the data of t = 0."};
    Entry output_times{
      *this, "Output times", "",
      "When to write the fields, besides End. Steps land on each. Default: ten "
      "even intervals, at the nearest steps."};
    Entry predictor{*this, "Predictor", "automatic",
                    "The polynomial through earlier steps from which a step "
                    "starts: constant, linear, quadratic or cubic. automatic "
                    "is linear, quadratic for a Solver/Tolerance of 1e-7 or "
                    "less, and constant beside Solver/Steps."};
  };

  struct Output : Section
  {
    Output()
      : Section("Output")
    {
    }
    Entry formats{*this, "Formats", "vtu",
                  "Any of vtu and npy (boxes only), or none."};
    Entry level{
      *this, "Level", "automatic",
      "The level whose fields are written: a number, or finest. automatic "
      "samples the finest solution on at most about 2 million nodes."};
    Entry checkpoint_interval{
      *this, "Checkpoint interval", "600",
      "The seconds of wall time after which a run in time saves its state for "
      "--resume, or none. It also does so when it is stopped, and at its end."};
  };
} // namespace excmg::sections
