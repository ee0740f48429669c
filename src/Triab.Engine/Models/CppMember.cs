using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>A function of the standard library, by names that no template argument changes.</summary>
/// <param name="Class">Such as <c>vector</c>; empty for a free function.</param>
public sealed record CppMember(Function Function, string Class, string Name)
{
    /// <summary>The parameters as they are where an iterator travels in a register. On i686 it travels in memory, both ways.</summary>
    public IReadOnlyList<Parameter> Parameters => field ??=
    [
        .. Function.Parameters.Skip(StoresIterator ? 1 : 0)
            .Select(each => IsWordInMemory(each) ? new Parameter(each.Type, each.Name) { Variable = each.Variable } : each),
    ];

    /// <summary>The index of <c>this</c>, or of a free function's first argument. The place for a result comes before it.</summary>
    public int Self => Parameters is [{ } first, ..] && first.Traits.HasFlag(ParameterTraits.Result) ? 1 : 0;

    public bool IsConstructor => Name == Class;

    public bool IsDestructor => Name.StartsWith('~');

    public bool IsConst => Function.Name.StartsWith("_ZNK", StringComparison.Ordinal);

    /// <summary>The arguments after <c>this</c>. An iterator or a view may be passed as several.</summary>
    public int ArgumentCount => Parameters.Count - Self - 1;

    public int Word => Function.Module.PointerBits / 8;

    /// <summary>False for a function of libstdc++.</summary>
    public bool IsLibcxx => Mentions("St3__1");

    private bool StoresIterator => (Class is "basic_string" or "vector" || CppNodes.IsContainer(Class))
        && Function.Parameters is [{ } first, ..] && first.Traits.HasFlag(ParameterTraits.Result) && first.PointeeBytes == Word;

    public static CppMember? Of(Function function)
    {
        const string Namespace = "std::";
        if (!function.SourceName.StartsWith(Namespace, StringComparison.Ordinal))
        {
            return null;
        }

        // A conversion's name may hold a qualified type.
        string name = function.SourceName[Namespace.Length..];
        int end = name.IndexOf("operator", StringComparison.Ordinal) is int start and >= 0 ? start : name.Length;
        int split = name.AsSpan(0, end).LastIndexOf("::");
        return split < 0 ? new CppMember(function, "", name) : new CppMember(function, name[..split], name[(split + 2)..]);
    }

    /// <summary>The size of what an argument refers to, counted from <c>this</c>; 0 unless it is a reference.</summary>
    public long BytesAt(int argument) => Parameters.ElementAtOrDefault(Self + argument)?.PointeeBytes ?? 0;

    public bool IsInteger(int argument) => Parameters.ElementAtOrDefault(Self + argument)?.Type.Kind == TypeKind.Integer;

    /// <summary>Looks for a part of the mangled name, which is all that tells a declaration's overloads apart.</summary>
    public bool Mentions(string mangled) => Function.Name.Contains(mangled, StringComparison.Ordinal);

    public bool EndsWith(string mangled) => Function.Name.EndsWith(mangled, StringComparison.Ordinal);

    /// <summary>These models stand for code that they do not follow exactly, so no proof may rest on them.</summary>
    public Model Does(params Effect[] effects) => new([Effects.Abstracts, Unpacks, .. effects], []);

    private bool IsWordInMemory(Parameter parameter) => parameter.Traits.HasFlag(ParameterTraits.ByValue) && parameter.PointeeBytes == Word;

    /// <summary>Makes the call's arguments match <see cref="Parameters"/>.</summary>
    private bool Unpacks(ModelCall call)
    {
        if (StoresIterator || Function.Parameters.Exists(IsWordInMemory))
        {
            Term Unpacked(Parameter parameter, int index) => IsWordInMemory(parameter) ? call.PointerField(index, 0) : call[index];
            call.ResultPlace = StoresIterator ? call[0] : null;
            call.Site = call.Site with { Arguments = [.. Function.Parameters.Select(Unpacked).Skip(StoresIterator ? 1 : 0)] };
        }

        return true;
    }
}
