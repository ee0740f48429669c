using System.Text;
using Triab.Formats.Llvm;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Formats.Tests.Llvm;

public class CompiledInputTests
{
    private static readonly Dictionary<string, Lazy<Module>> C =
        Compiled.Clangs.ToDictionary(clang => clang, clang => new Lazy<Module>(() => Compiled.AsRead(Ll.Input("symbols.c"), clang)));

    public static TheoryData<string> Clangs => [.. Compiled.Clangs];

    [Theory]
    [MemberData(nameof(Clangs))]
    public void GlobalsHaveTheirBytesAndPatches(string clang)
    {
        Module module = C[clang].Value;
        string Print(string name) => Printer.Print(module.Global(name));
        Assert.Equal("external global @last[24] = 0x0000000000000000000000000000000011, +8: @.str", Print("last"));
        Assert.Equal("external global @first[24] = zero, +0: @last", Print("first"));
        Assert.Equal("external global @numbers[2000] = 0x0100feff", Print("numbers"));
        Assert.Equal("external global @third[8] = zero, +0: @numbers + 4", Print("third"));
        Assert.Equal("external global @cast[8] = zero, +0: @last", Print("cast"));
        Assert.Equal("external constant @ratio[8] = zero, +0: opaque(5.000000e-01)", Print("ratio"));
        Assert.Equal("external global @open_ended[]", Print("open_ended"));
        Assert.Equal("weak global @replaceable[4] = zero", Print("replaceable"));
        Assert.Equal("internal global @helper.calls[4] = zero", Print("calls"));
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void AttributesBecomeTraits(string clang)
    {
        Module module = C[clang].Value;
        Assert.True(module.Function("die").Traits.HasFlag(FunctionTraits.NoReturn));
        Assert.True(module.Function("peek").Traits.HasFlag(FunctionTraits.ReadOnly));
        Assert.False(module.Function("free").Traits.HasFlag(FunctionTraits.ReadOnly));
        Assert.True(module.Function("checkpoint").Traits.HasFlag(FunctionTraits.ReturnsTwice));
        Assert.True(module.Function("rows").Traits.HasFlag(FunctionTraits.ReturnsFresh));
        Assert.Equal(new AllocationSize(0, 1), module.Function("rows").AllocationSize);
        Assert.True(module.Function("print").IsVariadic);
        Assert.False(module.Functions.Single(function => function.Name == "linker_name").IsDefined);

        Function allocate = module.Function("allocate");
        Assert.True(allocate.Traits.HasFlag(FunctionTraits.ReturnsNonNull | FunctionTraits.ReturnsDefined));
        Assert.Equal(ParameterTraits.NonNull | ParameterTraits.Defined, allocate.Parameters[0].Traits);
        Call[] calls = [.. allocate.Instructions().OfType<Call>()];
        Assert.Equal(
            ["peek", "checkpoint", "linker_name", "helper", "die", "print", "rows", "free"], calls.Select(call => call.Target.Name));
        Assert.Equal([ParameterTraits.Defined], calls[0].ArgumentTraits);
        Assert.True(calls[4].Traits.HasFlag(FunctionTraits.NoReturn));
        Assert.Equal("v1: i32 = call @helper(v0); return v1", Ll.Body(module.Function("exported")));
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void ParametersAndOffsetsKeepWhatTheSourceSaid(string clang)
    {
        Module module = C[clang].Value;
        Assert.Equal("flag", module.Function("helper").Parameters[0].Variable.Name);
        Function function = module.Function("by_value");
        Assert.Equal(
            [("result", 64, ParameterTraits.Result), ("whole", 64, ParameterTraits.ByValue), ("i", 0, ParameterTraits.None)],
            function.Parameters.Select(next => (next.Variable.Name, (int)next.PointeeBytes, next.Traits & ~ParameterTraits.Defined)));
        Assert.Equal(
            [(20, false, new Stride(20, 3)), (4, false, new Stride(4, 5)), (64, true, default), (8, false, new Stride(8, 8))],
            function.Instructions().OfType<Offset>().Select(
                next => ((int)next.TargetBytes, next.SelectsField, next.Strides.SingleOrDefault())));
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void DeclaredTypesAreDecodedAfterTheTextIsGone(string clang)
    {
        byte[] text = Compiled.Text(Ll.Input("symbols.c"), clang).ToArray();
        Module module = LlvmReader.Read(text, "symbols.c");
        Array.Clear(text);
        SourceType node = module.Global("last").SourceType;
        Assert.Single(Enumerable.Range(0, 64).AsParallel().Select(_ => node.Fields).Distinct());
        Assert.Equal(("node_t", SourceTypeKind.Struct, 24), (node.Spelling, node.Kind, node.Bytes));
        Assert.Equal(
            [("next", 0, 64, "struct node *"), ("name", 64, 64, "const char *"), ("low", 128, 3, "unsigned int"),
                ("high", 131, 5, "unsigned int")],
            node.Fields.Select(field => (field.Name, (int)field.BitOffset, (int)field.Bits, field.Type.Spelling)));
        Assert.True(node.Fields[1].Type.Element.IsConst);
        SourceType row = module.Global("grid").SourceType.Element;
        Assert.Equal(("int [5]", 20, SourceTypeKind.SignedInteger), (row.Spelling, row.Bytes, row.Element.Kind));
        Assert.Null(module.Function("allocate").SourceReturnType.Element);
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void CppSymbolsHaveQualifiedNamesAndEveryInstructionAPlace(string clang)
    {
        ReadOnlyMemory<byte> text = Compiled.Text(Ll.Input("symbols.cpp"), clang, "-std=c++17");
        Module module = Compiled.Verified(LlvmReader.Read(text, "symbols.cpp"), allowUnreachable: true);
        Assert.Equal(SourceLanguage.Cpp, module.Language);
        Assert.Superset(
            new HashSet<string>
            {
                "outer::hidden", "outer::Base::~Base", "outer::Base::size", "outer::Box::operator<", "outer::Box::operator<<",
                "outer::declared",
                "std::vector::push_back", "operator new", "operator delete", "text::operator()", "outer::Base::count",
            },
            module.Functions.Concat<Symbol>(module.Globals).Select(symbol => symbol.SourceName).ToHashSet());
        Global table = module.Global("vtable for outer::Base");
        Assert.True(table.IsConstant);
        Assert.Equal(
            "outer::Base::size", ((SymbolAddress)table.Initializer.Patches.Single(patch => patch.Offset == 32).Value).Symbol.SourceName);
        Assert.Equal(Linkage.Shared, module.Function("outer::Box::operator<").Linkage);
        Assert.True(module.Function("outer::Box::Box").Traits.HasFlag(FunctionTraits.Artificial));

        Instruction[] instructions = [.. module.Functions.Where(function => function.Location.IsKnown).SelectMany(Compiled.Instructions)];
        Assert.DoesNotContain(instructions, instruction => !instruction.Location.IsKnown);
        SourceFile[] files = [.. instructions.Select(next => next.Location.File).Distinct<SourceFile>(ReferenceEqualityComparer.Instance)];
        Assert.Distinct(files.Select(file => file.Path));
        Assert.Equal(Ll.Input("symbols.cpp"), Assert.Single(files, file => !file.IsSystem).Path);
        string[] lines = Encoding.UTF8.GetString(text.Span).Split('\n');
        Assert.All(instructions.OfType<Load>(), load => Assert.Matches(" (load|atomicrmw) ", lines[load.InputLine - 1]));
    }

    [Theory]
    [InlineData("_ZN2ns5Outer5innerEi", "ns::Outer::inner")]
    [InlineData("_ZL6helperv", "helper")]
    [InlineData("_Znam", "operator new[]")]
    [InlineData("_ZSt9terminatev", "std::terminate")]
    [InlineData("_ZNSaIcED1Ev", "std::allocator::~allocator")]
    [InlineData("_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE5c_strEv", "std::basic_string::c_str")]
    [InlineData("_ZNSt5arrayIN1a1BELm3EEixEm", "std::array::operator[]")]
    [InlineData("_ZN1a4nameB5cxx11Ev", "a::name")]
    [InlineData("_ZThn16_N1DD1Ev", "D::~D")]
    [InlineData("_ZGVZ4mainE5cache", "guard variable for main::cache")]
    [InlineData("malloc", null)]
    [InlineData("_ZN3cut", null)]
    [InlineData("_Z99999999999999999999x", null)]
    public void MangledNamesGiveQualifiedNames(string symbol, string? expected) => Assert.Equal(expected, Demangler.QualifiedName(symbol));
}
