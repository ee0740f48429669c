using Triab.Ir;

namespace Triab.Facts;

/// <summary>Finds the static variables that keep their first value: nothing writes them, and no other code gets their address.</summary>
public sealed class StaticVariables
{
    private readonly HashSet<Symbol> _mayChange = [];
    private readonly Dictionary<Function, UseIndex> _uses = [];

    private StaticVariables()
    {
    }

    /// <summary>Sets <see cref="Global.IsNeverWritten"/>. Only its own module can name a static, so no other has a say.</summary>
    public static void Mark(Module module)
    {
        var statics = new StaticVariables();
        IEnumerable<Patch> patches = module.Globals.SelectMany(global => global.Initializer?.Patches ?? []);
        statics._mayChange.UnionWith(patches.Select(patch => patch.Value).OfType<SymbolAddress>().Select(address => address.Symbol));
        foreach (Function function in module.Functions)
        {
            foreach (Block block in function.Blocks)
            {
                block.Phis.ForEach(phi => statics.Examine(function, phi));
                block.Body.ForEach(instruction => statics.Examine(function, instruction));
                statics.Examine(function, block.Terminator);
            }
        }

        // A function that could not be read may write any of them.
        foreach (Global global in module.Globals)
        {
            global.IsNeverWritten = IsCandidate(global) && module.Faults.Count == 0 && !statics._mayChange.Contains(global);
        }
    }

    private static bool IsCandidate(Global global) => global is { Linkage: Linkage.Internal, IsConstant: false, IsDefined: true };

    private static bool Derives(Instruction user, Value pointer) => user.UseOf(pointer) is PointerUse.Copied or PointerUse.Offset;

    private static bool OnlyLooks(Instruction user) => user is Load { IsVolatile: false } or Compare;

    private void Examine(Function function, Instruction user)
    {
        foreach (Value operand in user.Operands)
        {
            if (operand is SymbolAddress { Symbol: Global global } && IsCandidate(global) && !_mayChange.Contains(global)
                && !OnlyLooks(user) && !(Derives(user, operand) && IsOnlyRead(function, user)))
            {
                _mayChange.Add(global);
            }
        }
    }

    private bool IsOnlyRead(Function function, Instruction pointer)
    {
        if (!_uses.TryGetValue(function, out UseIndex? uses))
        {
            _uses[function] = uses = new UseIndex(function);
        }

        bool isOnlyRead = true;
        uses.Follow(pointer, (user, used) =>
        {
            isOnlyRead &= OnlyLooks(user) || Derives(user, used);
            return isOnlyRead && Derives(user, used);
        });
        return isOnlyRead;
    }
}
