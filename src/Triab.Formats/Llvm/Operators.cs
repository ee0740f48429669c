using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>LLVM's spellings of operators.</summary>
internal static class Operators
{
    public static BinaryOperator? Integer(string word) => word switch
    {
        "add" => BinaryOperator.Add,
        "sub" => BinaryOperator.Subtract,
        "mul" => BinaryOperator.Multiply,
        "sdiv" => BinaryOperator.SignedDivide,
        "udiv" => BinaryOperator.UnsignedDivide,
        "srem" => BinaryOperator.SignedRemainder,
        "urem" => BinaryOperator.UnsignedRemainder,
        "and" => BinaryOperator.And,
        "or" => BinaryOperator.Or,
        "xor" => BinaryOperator.Xor,
        "shl" => BinaryOperator.ShiftLeft,
        "lshr" => BinaryOperator.LogicalShiftRight,
        "ashr" => BinaryOperator.ArithmeticShiftRight,
        _ => null,
    };

    public static Comparison? Predicate(string word) => word switch
    {
        "eq" => Comparison.Equal,
        "ne" => Comparison.NotEqual,
        "slt" => Comparison.SignedLess,
        "sle" => Comparison.SignedLessOrEqual,
        "sgt" => Comparison.SignedGreater,
        "sge" => Comparison.SignedGreaterOrEqual,
        "ult" => Comparison.UnsignedLess,
        "ule" => Comparison.UnsignedLessOrEqual,
        "ugt" => Comparison.UnsignedGreater,
        "uge" => Comparison.UnsignedGreaterOrEqual,
        _ => null,
    };

    public static bool IsBinary(string word) => Integer(word) is not null || word is "fadd" or "fsub" or "fmul" or "fdiv" or "frem";

    public static bool IsCast(string word) => word is "trunc" or "zext" or "sext" or "bitcast" or "ptrtoint" or "ptrtoaddr" or "inttoptr"
        or "addrspacecast" or "fptrunc" or "fpext" or "fptoui" or "fptosi" or "uitofp" or "sitofp";
}
