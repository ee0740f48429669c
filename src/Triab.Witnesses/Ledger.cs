using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Logic.Pure;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Witnesses;

/// <summary>The C by which stubs keep <c>ledger.c</c> up to date, for findings about descriptors, mappings and locks.</summary>
internal static class Ledger
{
    /// <summary>Descriptors get numbers from here on, which fit an <c>fd_set</c> and which other data seldom holds.</summary>
    public const int FirstNumber = 701;

    public static bool IsNeededFor(Finding finding) => finding.Rule is Rule.ResourceLeak or Rule.UseAfterClose or Rule.LockMisuse;

    /// <summary>True for a new descriptor. The engine takes it for a block, but a run needs a small number.</summary>
    public static bool IsDescriptor(Term leaf) => leaf is Variable { Role: VariableKind.Allocation, Max: <= int.MaxValue };

    public static bool IsHandle(MemoryObject block) => Families.IsHandle(block.Family);

    /// <summary>A run reports only the finding's own kind of fault, so that another does not hide it.</summary>
    public static string Settings(Finding finding)
    {
        (string Name, bool IsOn)[] settings =
        [
            ("USES", finding.Rule == Rule.UseAfterClose),
            ("LEAKS", finding.Rule == Rule.ResourceLeak),
            ("LOCKS", finding.Rule == Rule.LockMisuse),
            ("KEPT_LOCKS", finding.Form == FaultForm.LockKept),
        ];
        return string.Concat(settings.Select(each => $"#define LEDGER_WATCHES_{each.Name} {(each.IsOn ? 1 : 0)}\n"));
    }

    /// <summary>What a stub does in every call.</summary>
    public static IEnumerable<string> Always(LibraryFunction? row, Predicate<int> has) => Statements(row?.Always ?? [], has);

    /// <summary>What it does when it returns zero, as a successful try-lock does.</summary>
    public static IEnumerable<string> OnZero(LibraryFunction? row, Predicate<int> has) =>
        Statements(row?.Outcomes.FirstOrDefault(outcome => outcome.Any(IsZeroResult)) ?? [], has);

    /// <summary>The expression that gives a new block, with its entry made.</summary>
    public static string Entered(string value, MemoryObject made, LibraryFunction? row) =>
        IsHandle(made) ? $"{(IsDescriptor(made.Base) ? "" : "(void *)")}handle_open((long){value})"
        : row?.Effects.OfType<Act>().FirstOrDefault(act => act.Deed == Deed.Adopts) is Act adoption
        ? $"handle_adopt({value}, (long)a{adoption.Place.Argument})"
        : value;

    private static bool IsZeroResult(LibraryEffect effect) => effect is ReturnValue { Value: Quantity.Fixed { Value: 0 } };

    private static IEnumerable<string> Statements(LibraryEffect[] effects, Predicate<int> has) => effects.OfType<Act>()
        .Where(act => act.Place.Kind == CallPlaceKind.Argument && has(act.Place.Argument))
        .Select(act => (act.Deed, $"a{act.Place.Argument}") switch
        {
            (Deed.Uses, string handle) => $"handle_use((long){handle}, \"use-after-close\");",
            (Deed.Closes, string handle) => $"handle_close((long){handle});",
            (Deed.Opens, string handle) => $"handle_open((long){handle}); witness_keep((void *)(long){handle});",
            (Deed.TakesOwnership, string handle) => $"witness_keep((void *)(long){handle});",
            (Deed.Locks, string key) => $"lock_take((void *){key}, 0);",
            (Deed.LocksRecursively, string key) => $"lock_take((void *){key}, 1);",
            (Deed.Unlocks, string key) => $"lock_give((void *){key});",
            _ => null,
        })
        .OfType<string>();
}
