using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>The library's own memory: <c>errno</c>, the tables of <c>ctype.h</c>, and strings that may only be read.</summary>
internal sealed class LibraryStorage(Exploration paths)
{
    /// <summary>A table has an entry for each signed and each unsigned <c>char</c>.</summary>
    private const int NegativeEntries = 128;
    private const int Entries = NegativeEntries + 256;

    private readonly Dictionary<string, Term> _addresses = [];

    private enum Area : byte
    {
        Errno,
        Table,
        Text,
    }

    public static bool Owns(Term? start) => start is Variable { Meaning: Area };

    public static bool IsText(Term? start) => start is Variable { Meaning: Area.Text };

    public static bool IsErrno(Term? start) => start is Variable { Meaning: Area.Errno };

    /// <summary>What a function returns that locates such memory. Null if its size is not known.</summary>
    public Term? AddressFor(State state, Function locator, LibraryEffect effect)
    {
        if (locator.Name is "strerror" or "getenv" or "secure_getenv")
        {
            return NewText(state);
        }
        if (!_addresses.TryGetValue(locator.Name, out Term? address))
        {
            address = effect is LibraryEffect.Special ? Declare(Area.Errno, sizeof(int)) : locator.Name switch
            {
                "__ctype_b_loc" => PointerToTable(sizeof(short)),
                "__ctype_tolower_loc" or "__ctype_toupper_loc" => PointerToTable(sizeof(int)),
                _ => null,
            };
        }

        return address is null ? null : _addresses[locator.Name] = address;
    }

    private Variable NewText(State state)
    {
        Term length = paths.Terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, int.MaxValue - 1));
        Variable text = Declare(Area.Text, paths.Terms.Add(length, 1));
        state.Notes = PathNotes.Of(state).With(text, Terminators.At(paths.Terms.Zero, length, length));
        return text;
    }

    private Variable PointerToTable(int entryBytes)
    {
        Term middle = paths.Terms.Add(Declare(Area.Table, Entries * entryBytes), NegativeEntries * entryBytes);
        return Declare(Area.Table, paths.Executor.PointerBytes, new Cell(0, paths.Executor.PointerBytes, middle, IsSpan: false));
    }

    private Variable Declare(Area area, long bytes, params Cell[] cells) => Declare(area, paths.Terms.Number(bytes), cells);

    private Variable Declare(Area area, Term bytes, params Cell[] cells)
    {
        Variable address = paths.Terms.Fresh(VariableKind.Global, ValueSet.All, area);
        paths.Memory.Declare(new MemoryObject(address, paths.AnyValue(64)) { Size = bytes, Cells = cells });
        return address;
    }
}
