namespace Triab.Logic.Pure;

/// <summary>Rebuilds terms in a factory with their leaves replaced. The terms may come from another factory.</summary>
public abstract class Substitution(TermFactory terms)
{
    protected TermFactory Terms { get; } = terms;

    public Term Map(Term term)
    {
        if (Recall(term) is Term known)
        {
            return known;
        }

        Term mapped = Rebuild(term);
        if (term.IsPointer && mapped.Symbolic is { IsLeaf: true } leaf)
        {
            leaf.IsPointer = true;
        }

        Remember(term, mapped);
        return mapped;
    }

    protected abstract Term? Recall(Term term);

    protected abstract void Remember(Term term, Term mapped);

    protected abstract Term MapVariable(Variable variable);

    protected virtual Term MapContent(Content content) => Terms.Content(Map(content.Address), content.Bytes);

    protected virtual Term MapMember(Term subject, ValueSet values) => Terms.In(Map(subject), values);

    protected virtual Term MapNumber(Number number) => Terms.Number(number.Constant, number.Origin);

    private Term Rebuild(Term term)
    {
        switch (term.Kind)
        {
            case TermKind.Number:
                return MapNumber((Number)term);
            case TermKind.Variable:
                return MapVariable((Variable)term);
            case TermKind.Content:
                return MapContent((Content)term);
            case TermKind.Shifted:
                return Terms.Add(Map(term.Symbolic!), term.Constant);
            case TermKind.Sum:
                Term total = Terms.Zero;
                foreach (Addend addend in ((Sum)term).Addends)
                {
                    total = Terms.AddScaled(total, Map(addend.Atom), addend.Factor);
                }

                return total;
            case TermKind.Operation:
                var operation = (Operation)term;
                return Terms.Apply(operation.Operator, Map(operation.Left), Map(operation.Right));
            case TermKind.Member:
                return MapMember(((Member)term).Subject, ((Member)term).Values);
            default:
                Part[] parts = ((Bundle)term).Parts.ToArray();
                for (int index = 0; index < parts.Length; index++)
                {
                    parts[index] = parts[index] with { Value = Map(parts[index].Value) };
                }

                return Terms.Bundle(parts);
        }
    }
}
