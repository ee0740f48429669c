using System.Text;

namespace Triab.Ir.Interpreter;

/// <summary>Gives equal keys to paused <c>.tri</c> machines that differ only in dead registers and in where their blocks lie.</summary>
public sealed class StateKeys
{
    private readonly Dictionary<Function, int[]> _sharedRegisters = [];

    public string KeyOf(Machine machine)
    {
        var names = new AddressNames(machine.Memory);
        var text = new StringBuilder();
        foreach (Frame frame in machine.Frames)
        {
            text.Append($"|{frame.Function.Name}:{frame.Current.Id}");
            IEnumerable<Instruction> ahead = frame.Block.Body.Skip(frame.Position + 1).Append(frame.Block.Terminator);
            IEnumerable<int> awaited = ahead.SelectMany(user => user.Operands).OfType<Definition>().Select(used => used.Id);
            foreach (int id in SharedRegisters(frame.Function).Concat(awaited.Where(id => id < frame.Current.Id)))
            {
                text.Append(' ').Append(names.Describe(frame.Registers[id]));
            }
        }

        foreach ((_, string? content) in names.DescribeBlocks())
        {
            text.Append(';').Append(content);
        }

        return text.ToString();
    }

    /// <summary>Those that a phi reads, or an instruction outside the block that defines them.</summary>
    private int[] SharedRegisters(Function function)
    {
        if (!_sharedRegisters.TryGetValue(function, out int[]? shared))
        {
            _sharedRegisters[function] = shared =
            [
                .. (from block in function.Blocks
                    let first = block.Index == 0 ? 0 : block.Instructions.First().Id
                    from user in block.Instructions
                    from used in user.Operands.OfType<Definition>()
                    where user is Phi || used.Id < first || used.Id > block.Terminator.Id
                    select used.Id).Distinct(),
            ];
        }

        return shared;
    }
}
