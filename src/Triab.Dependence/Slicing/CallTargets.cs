using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>The functions that run without being called by name: through pointers, from libraries, at start and at exit.</summary>
internal sealed class CallTargets
{
    private readonly Dictionary<Call, List<List<Function>>> _run = [];

    /// <param name="calls">Those without a body in the module.</param>
    /// <param name="addressed">The definitions whose address the module's code or variables hold.</param>
    public CallTargets(Module module, List<Call> calls, List<Function> addressed)
    {
        Constructors = Listed(module, "llvm.global_ctors");
        var callbacks = new Callbacks();
        Dictionary<int, List<Function>> fitting = [];
        List<Function> held = [];
        bool holdsAny = false;
        foreach (Call call in calls)
        {
            Handover handover = callbacks.HandedBy(call);
            List<Function> named = handover.Named.FindAll(function => function.IsDefined);
            List<List<Function>> sets = handover.MayBeAny ? [addressed] : named.Count > 0 ? [named] : [];
            if (handover.AreHeld)
            {
                held.AddRange(named);
                holdsAny |= handover.MayBeAny;
                Registrations.AddRange(sets.Select(set => (call, set)));
            }

            int count = call.Arguments.Length;
            if (call.Target is null && !fitting.ContainsKey(count))
            {
                fitting[count] = addressed.FindAll(function => Callbacks.Fits(function, count));
            }

            sets.AddRange(call.Target is null ? [fitting[count]] : []);
            sets.AddRange(Callbacks.RunsHeld(call) ? [held] : []);
            _run[call] = LibraryCalls.IsLeaf(call) ? [] : sets;
        }

        held.AddRange(holdsAny ? addressed : []);
        ExitHandlers = [.. Listed(module, "llvm.global_dtors").Union(held)];
    }

    public List<Function> Constructors { get; }

    /// <summary>Destructors, and all that was handed to code which may keep it.</summary>
    public HashSet<Function> ExitHandlers { get; }

    /// <summary>The calls without which a function would not be run later.</summary>
    public List<(Call Call, List<Function> Functions)> Registrations { get; } = [];

    /// <summary>The sets of functions that may run during a call. Calls share them, so each is known by its identity.</summary>
    public List<List<Function>> RunBy(Call call) => _run.GetValueOrDefault(call) ?? [];

    private static List<Function> Listed(Module module, string list) =>
    [
        .. (module.Globals.Find(global => global.Name == list)?.Initializer?.Patches ?? []).Select(patch => patch.Value)
            .OfType<SymbolAddress>().Select(address => address.Symbol).OfType<Function>().Where(function => function.IsDefined),
    ];
}
