#pragma once

#include <fmt/format.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

/// Small valid files, from which the fuzzers start.
namespace excmg::fuzz::samples
{
  using Files = std::vector<std::string>;

  template <typename Number>
  std::string binary(const std::vector<Number> &numbers)
  {
    return {reinterpret_cast<const char *>(numbers.data()),
            numbers.size() * sizeof(Number)};
  }

  /// Lines that start with "--set " are overrides.
  inline Files prm()
  {
    return {
      "set Constants = k = 52, h = 2*k # W/m\n"
      "subsection Mesh\n set X = 0, 0.6\n set Y = 0, 0.2, \\\n 1\n"
      " set Cells = 3, 2\n set Stretch = x^2; y\n set Refinements = 2\nend\n"
      "subsection Equation\n set Diffusion = k; k + u; 1\n set Source = x*y\n"
      " set Reaction = 1\n set Exact solution = 0\nend\n"
      "subsection Boundary a \\#1\n set Faces = xmax, ymax\n set Ambient = 2\n"
      " set Transfer coefficient = h\n set Where = y > 0.1\nend\n"
      "subsection Probe é\n set Position = 0.1, 0.2\nend\n"
      "--set Boundary ymin/Value=100\n--set Output/Formats=vtu, npy\n",
      "SUBSECTION mesh\r\nset X=−1,1\r\nset Y=0,1\r\nset Z=0,1\r\n"
      "set Cell size=0.5\r\nend\r\nsubsection Material hole\r\n"
      "set Region=x<0&&z>.5\r\nset Void=true\r\nend\r\n"
      "subsection Point source s\r\nset Position=.5,0,0\r\nset Strength=1\r\n"
      "end\n--set Boundary hole/Flux=u^4\n--set Solver/Steps=4\n"
      "--set Solver/Schedule=geometric\n--set Solver/Iteration=V-cycle\n"
      "--set Solver/Smoothing steps=2, 1\n--set Output/Level=finest\n",
      "include mesh.prm\nsubsection Data k\n set File = \"k.npy\"\nend\n"
      "--set Equation/Diffusion=k\n--set Solver/Target error=1e-3\n"
      "subsection Time\n set End = 1\n set Step = 0.1 + t\n set Initial value "
      "= x\n"
      " set Output times = 0.5, 1\nend\n"};
  }

  inline Files formula()
  {
    return {"-x^2 + 2**y/(1.5e-3 - z)", "if(x < k && y >= 0 || z != 1, u, +t)",
            "x == 1 ? min(x, y, 2) : max(abs(u), atan2(y, x))",
            "SIN(Pi*x)*exp(-y)*sqrt(z)^1.75 - pow(u, k)*erfc(log10(e))"};
  }

  inline Files gmsh()
  {
    using Ints         = std::vector<std::int32_t>;
    using Sizes        = std::vector<std::uint64_t>;
    using Reals        = std::vector<double>;
    const auto  one    = binary(Ints{1});
    std::string nodes2 = "3\n";
    for (const std::int32_t n : {1, 2, 3})
      nodes2 += binary(Ints{n}) + binary(Reals{n == 2 ? 1. : 0, n - 1., 0});
    const std::string text2 = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
    const std::string text4 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
    return {
      text2 +
        "$ParametricNodes\n6\n1 0 0 0 0 1\n2 1 0 0 1 1 0.5\n3 0 1 0 2 1 0 1\n"
        "4 1 0 0 0 2\n5 0 1 0 0 3\n6 1 1 0 0 "
        "4\n$EndParametricNodes\n$Elements\n3\n"
        "1 15 1 9 1\n2 2 0 1 2 3\n3 2 0 4 5 "
        "6\n$EndElements\n$Periodic\n1\n$EndPeriodic\n",
      text2 +
        "$PhysicalNames\n2\n1 7 \"hot\"\n"
        "2 8 \"all of it\"\n$EndPhysicalNames\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n"
        "3 1 1 0\n4 0 1 0\n5 2 0 0\n$EndNodes\n$Elements\n3\n1 1 2 7 1 1 4\n"
        "2 3 2 8 1 1 2 3 4\n3 2 2 8 1 2 3 5\n$EndElements\n",
      text4 +
        "$Entities\n0 0 1 1\n"
        "1 0 0 0 1 1 0 1 7 0\n1 0 0 0 1 1 1 1 8 1 1\n$EndEntities\n$Nodes\n"
        "1 5 1 5\n3 1 0 5\n1 2 3 4 5\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 1 1\n"
        "$EndNodes\n$Elements\n2 3 1 3\n2 1 2 1\n1 1 2 3\n3 1 4 2\n2 1 2 3 4\n"
        "3 2 3 4 5\n$EndElements\n$Comments\nnone\n$EndComments\n",
      text2 +
        "$Nodes\n8\n1 0 0 0\n2 1 0 0\n"
        "3 1 1 0\n4 0 1 0\n5 0 0 1\n6 1 0 1\n7 1 1 1\n8 0 1 1\n$EndNodes\n"
        "$Elements\n1\n1 5 0 1 2 3 4 5 6 7 8\n$EndElements\n",
      "$MeshFormat\n2.2 1 8\n" + one + "\n$EndMeshFormat\n$Nodes\n" + nodes2 +
        "\n$EndNodes\n$Elements\n1\n" + binary(Ints{2, 1, 1, 1, 8, 1, 2, 3}) +
        "\n$EndElements\n",
      "$MeshFormat\n4.1 1 8\n" + one + "\n$EndMeshFormat\n$Nodes\n" +
        binary(Sizes{1, 2, 1, 2}) + binary(Ints{1, 1, 0}) +
        binary(Sizes{2, 1, 2}) + binary(Reals{0, 0, 0, 1, 0, 0}) +
        "\n$EndNodes\n$Elements\n" + binary(Sizes{1, 1, 1, 1}) +
        binary(Ints{1, 1, 1}) + binary(Sizes{1, 1, 1, 2}) + "\n$EndElements\n"};
  }

  inline std::string npy_file(const std::string &type,
                              const std::string &fortran_order,
                              const std::string &shape,
                              const std::string &body)
  {
    const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n",
                  type, fortran_order, shape);
    return std::string("\x93NUMPY\1") + '\0' +
           static_cast<char>(header.size()) + '\0' + header + body;
  }

  inline Files npy()
  {
    return {npy_file("<f8", "False", "2,", binary<double>({1, 2})),
            npy_file(">i2", "True", "2, 3", std::string(12, '\1')),
            npy_file("<f2", "False", "1L, 2L", "\1<\1@"),
            npy_file("|b1", "False", "2, 3, 2", std::string(12, '\1'))};
  }

  /// A little-endian file of pages that share their pixels and their tags.
  inline std::string
  tiff_file(const std::vector<std::array<std::uint32_t, 2>> &tags,
            const std::string                               &pixels,
            const unsigned int                               n_pages = 1)
  {
    using Longs      = std::vector<std::uint32_t>;
    std::string file = std::string("II*") + '\0' +
                       binary(Longs{std::uint32_t(8 + pixels.size())}) + pixels;
    for (unsigned int page = 1; page <= n_pages; ++page)
      {
        file += binary<std::uint16_t>({std::uint16_t(tags.size())});
        for (const auto &[tag, value] : tags)
          file += binary(Longs{tag + (4U << 16U), 1, value});
        file +=
          binary(Longs{page < n_pages ? std::uint32_t(file.size() + 4) : 0});
      }
    return file;
  }

  /// Pages of 2 x 1 pixels with one more tag, which holds a list of some type.
  inline std::string tiff_with(const std::uint32_t tag,
                               const std::uint32_t type,
                               const std::string  &list,
                               const unsigned int  n_pages)
  {
    constexpr std::uint32_t marker = 0xFEEDFACE;
    std::string             file   = tiff_file({{256, 2},
                                                {257, 1},
                                                {258, 8},
                                                {262, 1},
                                                {273, 8},
                                                {279, 2},
                                                {tag, marker}},
                                               "ab" + list, n_pages);
    const auto              count  = static_cast<std::uint32_t>(
      list.size() / (type == 12 ? sizeof(double) : 1));
    for (std::size_t at = 0;
         (at = file.find(binary<std::uint32_t>({marker}))) !=
         std::string::npos;)
      file.replace(at - 8, 12,
                   binary<std::uint32_t>({tag + (type << 16U), count, 10}));
    return file;
  }

  inline Files tiff()
  {
    // clang-format off
    return {
      tiff_with(270, 2, "ImageJ=1\nimages=2\nslices=2\nspacing=2.5\nunit=um\n", 2),
      tiff_with(270, 2, R"({"shape": [2, 1, 2], "axes": "CYX"} )", 2),
      tiff_with(270, 2, "<OME><Image><Pixels SizeZ='2' SizeC='1' PhysicalSizeX='1'>"
                "<Channel SamplesPerPixel='1'/><TiffData IFD='1'/>"
                "<TiffData IFD='0' FirstZ='1'/></Pixels></Image></OME> ", 2),
      tiff_with(33550, 12, binary<double>({10, 10, 0}), 1),
      tiff_with(34264, 12, binary<double>({0, 1, 0, 5, 1, 0, 0, 6, 0, 0, 0, 0, 0, 0, 0, 1}), 1),
      tiff_with(42113, 2, "97.00 ", 1),
      tiff_file({{256, 2}, {257, 1}, {258, 12}, {262, 2}, {273, 8}, {274, 6},
                 {277, 3}, {279, 9}}, std::string(9, '\x11')),
      tiff_file({{256, 2}, {257, 3}, {258, 16}, {259, 1}, {262, 1}, {273, 8},
                 {277, 1}, {278, 3}, {279, 12}, {339, 2}},
                std::string(12, '\1'), 2),
      tiff_file({{256, 9}, {257, 2}, {258, 1}, {259, 32773}, {262, 0},
                 {273, 8}, {279, 6}}, "\1ab\1cd"),
      tiff_file({{256, 5}, {257, 4}, {258, 4}, {262, 1}, {322, 16}, {323, 16},
                 {324, 8}, {325, 128}}, std::string(128, 'a'))};
    // clang-format on
  }

  /// For a box of 2 x 3 x 2 cells.
  inline Files grdecl()
  {
    return {
      "-- a grid\nSPECGRID\n2 3 2 1 F /\nNOECHO\nPORO\n12*0.3/ note\n"
      "PERMX -- mD\n1 2.5 1.0D-3 9*4 /\nCOPY\n'PERMX' 'PERMY' /\n/\n",
      "DIMENS\r\n2 3 2/\r\nACTNUM\r\n11*1 0/\r\npermx\r\n12*+1e2/",
      "RUNSPEC\nTITLE\nEnd\nPATHS\n'A' 'inc' /\n/\nGRID ===\nPORO\n12*0.3/\n"
      "BOX\n1 2 2* 2 2 /\nPORO\n3* 3*1/\nENDBOX\nSKIP\nPORO\nENDSKIP\n"
      "RPTGRID\nPERMX /\nMULTNUM\n12*1/\nINCLUDE\n'$A' /\nMULTIREG\nPERMX 2 1 "
      "M /\n/\n"
      "COPYBOX\nPERMX 1 1 1 3 1 1 2 2 1 3 2 2 /\n/\nEND\n@\n"
      "OPERATE\n'PERMX' 6* MULTA PORO 2 1 /\n/\nADD\nPERMX 1 1 1 /\n/\n",
      "PERMX\n12*1/\nDX\n6*0.5/\nDZV\n2*0.5/\nTOPS\n6*9/\nZCORN\n24*0 48*0.5 "
      "24*1/\n"
      "COORD\n72*0/\nMULTFLT\n'F' 0.1/\n/\nEQUALS\nNTG 0.5/\n/\nCARFIN\n'L' "
      "/\nENDFIN\n"};
  }

  inline Files ubc()
  {
    return {"! a mesh\n2 3 2\n5e5 -1 4 ! its top\n2*1\n1 1.5\n1\n2*1.0D0\n",
            "! a model\n1\n2.5\n-1e-8\n9*4\n",
            "# k\n[1, 2.5, 3]; 4.0,5.0\n1,2,3 4*1\n"};
  }

  inline Files csv()
  {
    return {"Test 7\r\nSerial,1\r\n\r\n\"t (s)\",\"a, "
            "\"\"b\"\"\"\r\n0,\"1,234.5\"\r\n,\r\n1e1,-2\r\nEnd\r\n",
            ";t;P;Q\n;s;W;\n;0;2,5;1\n;1.000;;3\n;2 000;4\n",
            "# t P\n0\t1 # a\n1\t2\n", "# t P\n0 1\n1   2\n"};
  }

  inline Files survey()
  {
    return {
      "4# sensors\n#x z\n0 0\n2 0\n4 0\n6 -1\n2\n#a b m n u/mV i valid\n1 4 2 "
      "3 5 1 1\n1 0 3 0 nan 2 0\n2\n# x z\n0 0\n9 1\n",
      "! general\nIPTYPE=1\n0 0 0 0 0 0 2\n3 0 0 6 0 0 0.1 0.01\n6 0 0 6 0 0\n",
      "0 0 9 0 1.0e0\n3 0 6 0 0.5\n"};
  }
} // namespace excmg::fuzz::samples
