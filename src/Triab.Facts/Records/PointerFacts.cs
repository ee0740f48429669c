using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>What one function does with what may be function pointers.</summary>
/// <param name="Callbacks">The indices of the parameters that are function pointers.</param>
/// <param name="ExportedStructs">The structs that code out of sight can pass to it.</param>
public sealed record PointerFacts(PointerFlow[] Flows, int[] Callbacks, bool ReturnsCallback, string[] ExportedStructs)
{
    internal static PointerFacts Of(Function function, PlaceFinder places)
    {
        var flows = new Collector(places);
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
        {
            flows.AddFlows(function, instruction);
            flows.AddEscapes(instruction);
        }

        IEnumerable<SourceType> passed = function.Parameters.Select(parameter => parameter.Variable?.Type?.Element).OfType<SourceType>()
            .Where(type => function.Linkage != Linkage.Internal && type.Fields.Count > 0);
        return new PointerFacts(
            flows.Distinct(),
            [.. function.Parameters.Where(IsCallback).Select(parameter => parameter.Id)],
            PlaceFinder.IsFunctionPointer(function.SourceReturnType),
            [.. passed.Select(type => FieldName.Of(type, type.Fields[0]).Struct)]);
    }

    internal static PointerFlow[] OfInitializers(Module module)
    {
        var flows = new Collector(new PlaceFinder());
        foreach (Global global in module.Globals)
        {
            if (global.SourceType is not null)
            {
                flows.AddPatches(global, global, global.SourceType);
            }
            else if (!global.IsLocalTemplate && !(global.IsConstant && module.Language == SourceLanguage.Cpp))
            {
                // A compound literal has no declared type. Nor has a vtable, which no field is read from.
                flows.AddPatches(global, place: null, type: null);
            }
        }

        return flows.Distinct();
    }

    internal static PointerFacts Read(FactReader input) =>
        new(input.ReadAll(() => PointerFlow.Read(input)), input.ReadAll(input.ReadInt), input.ReadBoolean(), input.ReadAll(input.ReadName));

    internal void Write(FactWriter output)
    {
        output.WriteAll(Flows, flow => flow.Write(output));
        output.WriteAll(Callbacks, index => output.WriteNumber(index));
        output.Write(ReturnsCallback);
        output.WriteAll(ExportedStructs, output.WriteName);
    }

    private static bool IsCallback(Parameter parameter) => PlaceFinder.IsFunctionPointer(parameter.Variable?.Type);

    private sealed class Collector(PlaceFinder places)
    {
        private readonly List<PointerFlow> _flows = [];

        public PointerFlow[] Distinct() => [.. _flows.Distinct()];

        public void AddFlows(Function function, Instruction instruction)
        {
            switch (instruction)
            {
                case Store { Stored.Type.Kind: TypeKind.Pointer } store:
                    Add(store.Stored, places.PlaceOf(store.Address));
                    break;
                case Phi or Select when places.SourceOf(instruction) is { IsNone: false } local:
                    Array.ForEach(instruction.Operands[(instruction is Select ? 1 : 0)..], operand => Add(operand, local));
                    break;
                case Return { Result: Value result } when PlaceFinder.IsFunctionPointer(function.SourceReturnType):
                    Add(result, new PointerPlace(PlaceKind.Result));
                    break;
                case Call
                {
                    Target: not null, Arguments: [Value local, SymbolAddress { Symbol: Global { IsLocalTemplate: true } template }, ..],
                }:
                    AddPatches(template, place: null, SourceNames.TypeOf(local)?.Element);
                    break;
                case Call { Target: Function target } call when MayTakeCallback(target):
                    for (int index = 0; index < call.Arguments.Length; index++)
                    {
                        if (call.Arguments[index].Type.Kind == TypeKind.Pointer)
                        {
                            Add(call.Arguments[index], new PointerPlace(PlaceKind.Parameter, target, index));
                        }
                    }

                    break;
            }
        }

        /// <summary>Anything may be stored in a place whose address is used for more than an access.</summary>
        public void AddEscapes(Instruction instruction)
        {
            for (int index = instruction is Load or Store or Offset or Cast ? 1 : 0; index < instruction.Operands.Length; index++)
            {
                AddEscape(instruction.Operands[index]);
            }
        }

        public void AddPatches(Global global, Global? place, SourceType? type)
        {
            foreach (Patch patch in global.Initializer?.Patches ?? [])
            {
                Add(patch.Value, PlaceFinder.PlaceIn(place, type, patch.Offset));
                AddEscape(patch.Value);
            }
        }

        private static bool MayTakeCallback(Function target) =>
            target.IsDefined ? target.Parameters.Exists(IsCallback)
            : target.Prototype?.Parameters is { Count: > 0 } declared ? declared.Any(PlaceFinder.IsFunctionPointer)
            : !target.Name.StartsWith("llvm.", StringComparison.Ordinal);

        private void AddEscape(Value address)
        {
            // The address of a struct is also that of its first field.
            address = address is Cast cast ? cast.Source : address;
            bool isExact = address is Offset part && part.TargetBytes == part.Type.Bytes;
            PointerPlace place = isExact || address is SymbolAddress ? places.PlaceOf(address) : default;
            place = place.Kind == PlaceKind.InGlobal && !isExact ? new PointerPlace(PlaceKind.WholeGlobal, place.Symbol) : place;
            if (isExact ? !place.IsNone : place.Kind == PlaceKind.WholeGlobal)
            {
                _flows.Add(new PointerFlow(From: default, place));
            }
        }

        private void Add(Value value, PointerPlace place)
        {
            PointerPlace source = places.SourceOf(value);
            if (PointerFates.Strip(value) is not (Constant or Undefined) && !(source.IsNone && place.IsNone))
            {
                _flows.Add(new PointerFlow(source, place));
            }
        }
    }
}
