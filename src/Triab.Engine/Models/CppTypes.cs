using Triab.Facts;
using Triab.Ir;

namespace Triab.Engine.Models;

/// <summary>Questions about C++ types, answered from their run-time descriptors and their debug information.</summary>
public static class CppTypes
{
    private const int MostVisited = 64;
    private const string Exception = "_ZTISt9exception";
    private const string LogicError = "_ZTISt11logic_error";
    private const string RuntimeError = "_ZTISt13runtime_error";

    /// <summary>The descriptors of the standard exceptions are in the library, so a module does not show their bases.</summary>
    private static readonly Dictionary<string, string?> StandardBases = new(StringComparer.Ordinal)
    {
        [Exception] = null,
        [LogicError] = Exception,
        [RuntimeError] = Exception,
        ["_ZTISt9bad_alloc"] = Exception,
        ["_ZTISt8bad_cast"] = Exception,
        ["_ZTISt16invalid_argument"] = LogicError,
        ["_ZTISt12domain_error"] = LogicError,
        ["_ZTISt12length_error"] = LogicError,
        ["_ZTISt12out_of_range"] = LogicError,
        ["_ZTISt11range_error"] = RuntimeError,
        ["_ZTISt14overflow_error"] = RuntimeError,
        ["_ZTISt15underflow_error"] = RuntimeError,
        ["_ZTISt12system_error"] = RuntimeError,
    };

    /// <summary>Whether a clause for one type catches another. Null if a base is out of sight, or a pointer might convert.</summary>
    public static bool? IsCaughtAs(LinkedProgram program, Global thrown, Global handled)
    {
        if (thrown.Name != handled.Name && IsPointer(thrown))
        {
            return IsPointer(handled) ? null : false;
        }

        bool? otherwise = false;
        var pending = new Stack<Global>([thrown]);
        for (int visited = 0; pending.TryPop(out Global? type); visited++)
        {
            for (string? name = type.Name; name is not null; name = StandardBases.GetValueOrDefault(name))
            {
                if (name == handled.Name)
                {
                    return true;
                }
            }

            bool isBuiltIn = type.Name is ['_', 'Z', 'T', 'I', _];
            if (visited > MostVisited || (type.Initializer is null && !isBuiltIn && !StandardBases.ContainsKey(type.Name)))
            {
                otherwise = null;
                continue;
            }

            foreach (Patch patch in type.Initializer?.Patches ?? [])
            {
                if (patch.Value is SymbolAddress { Symbol: { Name: ['_', 'Z', 'T', 'I', ..] } named }
                    && program.Resolve(named) is Global parent)
                {
                    pending.Push(parent);
                }
            }
        }

        return otherwise;
    }

    /// <summary>Where the first pointers in an object lie. Of a class that is only declared, any word may be one.</summary>
    public static List<long> PointerOffsets(SourceType type, long bytes, int pointerBytes)
    {
        const int MostPointers = 8;
        List<long> offsets = [];
        var pending = new Stack<(SourceType? Type, long Offset, long Bytes)>([(type, 0, bytes)]);
        for (int visited = 0; visited < MostVisited && offsets.Count < MostPointers && pending.TryPop(out var part); visited++)
        {
            if (part.Type?.Kind is SourceTypeKind.Pointer or SourceTypeKind.Reference)
            {
                offsets.Add(part.Offset);
            }
            else if (part.Type is { Kind: SourceTypeKind.Struct, Fields.Count: 0 })
            {
                int words = (int)Math.Min(part.Bytes / pointerBytes, MostPointers / 2);
                offsets.AddRange(Enumerable.Range(0, words).Select(word => part.Offset + (word * pointerBytes)));
            }

            foreach (SourceField field in part.Type?.Fields ?? [])
            {
                pending.Push((field.Type, part.Offset + (field.BitOffset / 8), field.Bits / 8));
            }
        }

        return offsets;
    }

    /// <summary>The same for a member of a struct.</summary>
    public static List<long> PointerOffsets(Offset member) =>
        SourceNames.TypeOf(member)?.Element is SourceType type ? PointerOffsets(type, member.TargetBytes, member.Type.Bytes) : [];

    private static bool IsPointer(Global descriptor) => descriptor.Name is ['_', 'Z', 'T', 'I', 'P', ..] or "_ZTIDn";
}
