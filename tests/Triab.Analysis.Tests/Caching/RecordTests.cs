using System.Collections;
using System.Reflection;
using Triab.Analysis.Records;
using Triab.Facts;
using Triab.Ir;
using Triab.Tests;
using Module = Triab.Ir.Module;

namespace Triab.Analysis.Tests;

public class RecordTests
{
    private static readonly (Type, string)[] NotSaved =
        [(typeof(Instruction), nameof(Instruction.InputLine)), (typeof(Symbol), nameof(Symbol.Source))];

    /// <summary>When this fails for a new property, save it in SymbolCodec, BodyWriter, StoredType, or the fact's own methods.</summary>
    internal static void AssertComesBackWhole(Module module, StoredModule stored)
    {
        var facts = new StoredFacts([stored]);
        object[] FactsOf(Module each, IFactSource source) =>
            [source.Of(each), .. each.Functions.Where(function => function.IsDefined).Select(source.Of)];
        AssertAlike(
            new object[] { module, FactsOf(module, new FactsFromBodies()) }, new object[] { stored.Module, FactsOf(stored.Module, facts) });
    }

    [Theory]
    [InlineData("examples/tri/vector.tri")]
    [InlineData("examples/tri/consensus.tri")]
    public void AProgramOfTheLogicComesBackWhole(string path)
    {
        Module module = new Workspace.Loader(new Workspace.LoadOptions(), default).Load(Repository.PathOf(path));
        AssertComesBackWhole(module, StoredModule.Of(module));
    }

    [Theory]
    [InlineData("static inline int get(int *p) { return *p; }", 1)]
    [InlineData("static inline int get(int *p) { return *p + VALUE; }", 2)]
    [InlineData("static const int table[] = {1}; static inline int get(int *p) { return table[*p] + \"text\"[*p]; }", 1)]
    [InlineData("static const int table[] = {VALUE}; static inline int get(int *p) { return table[*p]; }", 2)]
    [InlineData("static inline int get(int *p) { static int count; return count += *p; }", 2)]
    [InlineData("static int own(void); static inline int get(int *p) { return own(); }", 2)]
    [InlineData("static inline int get(int *p) { return *p ? get(p + 1) : 0; }", 1)]
    public void CopiesFromAHeaderAreOneFunctionOnlyIfTheyAreAlike(string header, int copies)
    {
        using var scratch = new Scratch();
        scratch.Write("get.h", header);
        StoredModule Using(int value) => StoredModule.Of(Compiled.Prepared(
            scratch.Write($"{value}.c", $$"""
                #define VALUE {{value}}
                #include "get.h"
                static int own(void) { return 0; }
                int use{{value}}(int *p) { return get(p); }
                """),
            "clang-22"));
        StoredModule[] modules = [Using(1), Using(2)];
        var program = new LinkedProgram([.. modules.Select(each => each.Module)], new StoredFacts(modules));

        Assert.Equal(copies, program.Functions.Count(function => function.Name == "get"));
    }

    private static void AssertAlike(object original, object restored)
    {
        HashSet<object> seen = new(ReferenceEqualityComparer.Instance);
        var pending = new Stack<(object Expected, object Actual, string Place)>([(original, restored, "")]);
        while (pending.TryPop(out (object Expected, object Actual, string Place) pair))
        {
            (object expected, object actual, string place) = pair;
            if (expected is null or string or Enum or System.Numerics.BigInteger || expected.GetType().IsPrimitive || actual is null)
            {
                Assert.True(Equals(expected, actual), $"{place}: {expected} came back as {actual}");
            }
            else if (ItemsOf(expected) is { } items)
            {
                List<object> others = ItemsOf(actual);
                Assert.True(items.Count == others.Count, $"{place}: {items.Count} items came back as {others.Count}");
                items.Zip(others).ToList().ForEach(each => pending.Push((each.First, each.Second, place)));
            }
            else if (seen.Add(expected))
            {
                Type type = expected is SourceType ? typeof(SourceType) : expected.GetType();
                Assert.IsAssignableFrom(type, actual);
                foreach (PropertyInfo property in type.GetProperties(BindingFlags.Instance | BindingFlags.Public).Where(IsSaved))
                {
                    pending.Push((property.GetValue(expected), property.GetValue(actual), $"{type.Name}.{property.Name}"));
                }
            }
        }
    }

    private static bool IsSaved(PropertyInfo property) =>
        !property.PropertyType.IsByRefLike && property.GetIndexParameters().Length == 0
        && !NotSaved.Contains((property.DeclaringType, property.Name));

    private static List<object> ItemsOf(object value) => value switch
    {
        ReadOnlyMemory<byte> bytes => [Convert.ToHexString(bytes.Span)],
        System.Runtime.CompilerServices.ITuple tuple => [.. Enumerable.Range(0, tuple.Length).Select(index => tuple[index])],
        IEnumerable items => [.. items.Cast<object>()],
        _ => null,
    };
}
