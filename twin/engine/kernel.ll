; Step control and the loop over members, around the routines prepare, step and outputs.
; kernel.py fills in the names that follow a dollar sign. V, B and C are vectors of double, i1 and i8.
; A block is as many members as there are lanes; %w is one thread's scratch memory.

; `Frame` in native.py: x, p, y, step, left, failed, stride, members, claim, cursor.
%Frame = type { ptr, ptr, ptr, ptr, ptr, ptr, i64, i64, i64, i64 }

attributes #0 = { noinline nounwind "min-legal-vector-width"="$bits" "prefer-vector-width"="$bits" }

define i64 @scratch_rows() {
  ret i64 $scratch_rows
}

define i64 @operations() {
  ret i64 $operations
}

; Copies a block's rows into scratch, and returns the sum of their sizes: NaN if any of them is.
define internal $V @gather(ptr %from, i64 %stride, ptr %to, i64 %rows) #0 {
entry:
  %empty = icmp eq i64 %rows, 0
  br i1 %empty, label %done, label %copy
copy:
  %row = phi i64 [0, %entry], [%next, %copy]
  %sum = phi $V [zeroinitializer, %entry], [%sum.next, %copy]
  %offset = mul i64 %row, %stride
  %source = getelementptr double, ptr %from, i64 %offset
  %target = getelementptr $V, ptr %to, i64 %row
  %value = load $V, ptr %source
  store $V %value, ptr %target
  %size = call $V @llvm.fabs.$S($V %value)
  %sum.next = fadd $V %sum, %size
  %next = add i64 %row, 1
  %more = icmp ult i64 %next, %rows
  br i1 %more, label %copy, label %done
done:
  %total = phi $V [zeroinitializer, %entry], [%sum.next, %copy]
  ret $V %total
}

; Copies rows out of scratch, in the lanes where %mask is not zero; the others get NaN or are left alone.
define internal void @scatter(ptr %from, ptr %to, i64 %stride, i64 %rows, $V %mask, i1 %blank) #0 {
entry:
  %chosen = fcmp one $V %mask, zeroinitializer
  %empty = icmp eq i64 %rows, 0
  br i1 %empty, label %done, label %copy
copy:
  %row = phi i64 [0, %entry], [%next, %copy]
  %offset = mul i64 %row, %stride
  %source = getelementptr $V, ptr %from, i64 %row
  %target = getelementptr double, ptr %to, i64 %offset
  %value = load $V, ptr %source
  %old = load $V, ptr %target
  %other = select i1 %blank, $V $nan, $V %old
  %kept = select $B %chosen, $V %value, $V %other
  store $V %kept, ptr %target
  %next = add i64 %row, 1
  %more = icmp ult i64 %next, %rows
  br i1 %more, label %copy, label %done
done:
  ret void
}

; The factor on the step size, from the mean square error: 0.9 error^(-5/32), between 0.1 and 6.
; The ideal exponent, -1/6, would need a call of pow. An error of NaN gives 0.1.
define internal $V @gain($V %error) #0 {
  %root2 = call $V @llvm.sqrt.$S($V %error)
  %root4 = call $V @llvm.sqrt.$S($V %root2)
  %root8 = call $V @llvm.sqrt.$S($V %root4)
  %root16 = call $V @llvm.sqrt.$S($V %root8)
  %root32 = call $V @llvm.sqrt.$S($V %root16)
  %power = fmul $V %root8, %root32
  %ideal = fdiv $V splat (double 0.9), %power
  %floored = call $V @llvm.maxnum.$S($V %ideal, $V splat (double 0.1))
  %gain = call $V @llvm.minnum.$S($V %floored, $V splat (double 6.0))
  ret $V %gain
}

; Steps the block in scratch until each lane has no time left or gives up. Returns the time left.
; Each lane has its own step size; a lane that is idle, or whose step is rejected, keeps its state.
define internal $V @integrate(ptr %w, ptr %step.at, $V %span) #0 {
entry:
  %x = getelementptr $V, ptr %w, i64 $x
  %new = getelementptr $V, ptr %w, i64 $new
  %h.at = getelementptr $V, ptr %w, i64 $h
  %error.at = getelementptr $V, ptr %w, i64 $error
  %started = fcmp ogt $V %span, zeroinitializer
  call void @prepare(ptr %w)
  br label %try
try:
  %tries = phi i64 [0, %entry], [%tries.next, %try]
  %left = phi $V [%span, %entry], [%left.next, %try]
  %active = phi $B [%started, %entry], [%active.next, %try]
  %shaken = phi $B [zeroinitializer, %entry], [%rejected, %try]

  ; Equal steps to the end, stretched by up to 5 %, leave no sliver for the last.
  %wanted = load $V, ptr %step.at
  %ratio = fdiv $V %left, %wanted
  %eased = fmul $V %ratio, splat (double 0.95)
  %whole = call $V @llvm.ceil.$S($V %eased)
  %steps = call $V @llvm.maxnum.$S($V %whole, $V splat (double 1.0))
  %even = fdiv $V %left, %steps
  %h = select $B %active, $V %even, $V splat (double 1.0)
  store $V %h, ptr %h.at
  call void @step(ptr %w)

  %error = load $V, ptr %error.at
  %good = fcmp ole $V %error, splat (double 1.0)
  %accepted = and $B %active, %good
  %rejected = xor $B %active, %accepted
  %taken = select $B %accepted, $V %h, $V zeroinitializer
  %left.next = fsub $V %left, %taken
  call void @scatter(ptr %new, ptr %x, i64 $lanes, i64 $states, $V %taken, i1 false)

  ; After a rejection the step does not grow. After two the error is not following the method's order,
  ; as happens when an input has jumped, and the step falls by at least five.
  %free = call $V @gain($V %error)
  %limit = select $B %rejected, $V splat (double 0.2), $V splat (double 1.0)
  %limited = call $V @llvm.minnum.$S($V %free, $V %limit)
  %gain = select $B %shaken, $V %limited, $V %free
  %scaled = fmul $V %h, %gain
  ; A step that was only cut short by the end of the span does not shrink the next.
  %easy = fcmp oge $V %gain, splat (double 1.0)
  %larger = call $V @llvm.maxnum.$S($V %scaled, $V %wanted)
  %proposed = select $B %easy, $V %larger, $V %scaled
  %wanted.next = select $B %active, $V %proposed, $V %wanted
  store $V %wanted.next, ptr %step.at

  %unfinished = fcmp ogt $V %left.next, zeroinitializer
  %moving = fcmp ogt $V %wanted.next, $min_step
  %active.next = and $B %unfinished, %moving
  %any = call i1 @llvm.vector.reduce.or.v${lanes}i1($B %active.next)
  %tries.next = add i64 %tries, 1
  %patient = icmp ult i64 %tries.next, $max_steps
  %again = and i1 %any, %patient
  br i1 %again, label %try, label %done
done:
  ret $V %left.next
}

; Advances the block that starts at member %first, if %move, and computes its outputs.
; Returns whether a member needs attention: such a member's time left is not zero.
define internal i1 @block(ptr %frame.at, ptr %w, i64 %first, i1 %move) #0 {
entry:
  %frame = load %Frame, ptr %frame.at
  %x.all = extractvalue %Frame %frame, 0
  %p.all = extractvalue %Frame %frame, 1
  %y.all = extractvalue %Frame %frame, 2
  %step.all = extractvalue %Frame %frame, 3
  %left.all = extractvalue %Frame %frame, 4
  %failed.all = extractvalue %Frame %frame, 5
  %stride = extractvalue %Frame %frame, 6
  %x.at = getelementptr double, ptr %x.all, i64 %first
  %p.at = getelementptr double, ptr %p.all, i64 %first
  %y.at = getelementptr double, ptr %y.all, i64 %first
  %step.at = getelementptr double, ptr %step.all, i64 %first
  %left.at = getelementptr double, ptr %left.all, i64 %first
  %failed.at = getelementptr i8, ptr %failed.all, i64 %first
  %x = getelementptr $V, ptr %w, i64 $x
  %p = getelementptr $V, ptr %w, i64 $p
  %y = getelementptr $V, ptr %w, i64 $y
  %failed = load $C, ptr %failed.at
  %alive = icmp eq $C %failed, zeroinitializer
  %x.size = call $V @gather(ptr %x.at, i64 %stride, ptr %x, i64 $states)
  call $V @gather(ptr %p.at, i64 %stride, ptr %p, i64 $parameters)
  br i1 %move, label %screen, label %report
screen:
  %asked = load $V, ptr %left.at
  %x.sound = fcmp olt $V %x.size, $infinity
  ; Parameters are not screened: one that the rates do not use may be NaN.
  %span.sound = fcmp ord $V %asked, zeroinitializer
  %sound = and $B %x.sound, %span.sound
  %usable = and $B %sound, %alive
  %broken = xor $B %usable, %alive
  %forward = fcmp ogt $V %asked, zeroinitializer
  %due = and $B %usable, %forward
  %span = select $B %due, $V %asked, $V zeroinitializer
  %any = call i1 @llvm.vector.reduce.or.v${lanes}i1($B %due)
  br i1 %any, label %run, label %account
run:
  %reached = call $V @integrate(ptr %w, ptr %step.at, $V %span)
  call void @scatter(ptr %x, ptr %x.at, i64 %stride, i64 $states, $V %span, i1 false)
  br label %account
account:
  %rest = phi $V [zeroinitializer, %screen], [%reached, %run]
  %left = select $B %broken, $V $nan, $V %rest
  store $V %left, ptr %left.at
  %open = fcmp une $V %left, zeroinitializer
  %any.open = call i1 @llvm.vector.reduce.or.v${lanes}i1($B %open)
  br label %report
report:
  %attention = phi i1 [false, %entry], [%any.open, %account]
  call void @outputs(ptr %w)
  %shown = uitofp $B %alive to $V
  call void @scatter(ptr %y, ptr %y.at, i64 %stride, i64 $outputs, $V %shown, i1 true)
  ret i1 %attention
}

define internal i32 @blocks(ptr %frame, ptr %w, i64 %from, i64 %to, i1 %move) #0 {
entry:
  br label %each
each:
  %first = phi i64 [%from, %entry], [%next, %each]
  %before = phi i1 [false, %entry], [%attention, %each]
  %this = call i1 @block(ptr %frame, ptr %w, i64 %first, i1 %move)
  %attention = or i1 %before, %this
  %next = add i64 %first, $lanes
  %more = icmp ult i64 %next, %to
  br i1 %more, label %each, label %done
done:
  %result = zext i1 %attention to i32
  ret i32 %result
}

define i32 @advance(ptr %frame, ptr %w) #0 {
  %members.at = getelementptr %Frame, ptr %frame, i32 0, i32 7
  %members = load i64, ptr %members.at
  %attention = call i32 @blocks(ptr %frame, ptr %w, i64 0, i64 %members, i1 true)
  ret i32 %attention
}

define i32 @observe(ptr %frame, ptr %w) #0 {
  %members.at = getelementptr %Frame, ptr %frame, i32 0, i32 7
  %members = load i64, ptr %members.at
  %attention = call i32 @blocks(ptr %frame, ptr %w, i64 0, i64 %members, i1 false)
  ret i32 %attention
}

; `advance` for several threads at once: each claims a few blocks at a time until none are left.
define i32 @share(ptr %frame, ptr %w) #0 {
entry:
  %members.at = getelementptr %Frame, ptr %frame, i32 0, i32 7
  %claim.at = getelementptr %Frame, ptr %frame, i32 0, i32 8
  %cursor.at = getelementptr %Frame, ptr %frame, i32 0, i32 9
  %members = load i64, ptr %members.at
  %claim = load i64, ptr %claim.at
  br label %ask
ask:
  %attention = phi i32 [0, %entry], [%attention.next, %work]
  %from = atomicrmw add ptr %cursor.at, i64 %claim monotonic
  %more = icmp ult i64 %from, %members
  br i1 %more, label %work, label %done
work:
  %end = add i64 %from, %claim
  %to = call i64 @llvm.umin.i64(i64 %end, i64 %members)
  %these = call i32 @blocks(ptr %frame, ptr %w, i64 %from, i64 %to, i1 true)
  %attention.next = or i32 %attention, %these
  br label %ask
done:
  ret i32 %attention
}

; How many steps of a block `advance` would take, over all blocks, if the step sizes stayed as they are.
define double @forecast(ptr %frame.at) #0 {
entry:
  %frame = load %Frame, ptr %frame.at
  %step.all = extractvalue %Frame %frame, 3
  %left.all = extractvalue %Frame %frame, 4
  %members = extractvalue %Frame %frame, 7
  br label %each
each:
  %first = phi i64 [0, %entry], [%next, %each]
  %sum = phi double [0.0, %entry], [%sum.next, %each]
  %step.at = getelementptr double, ptr %step.all, i64 %first
  %left.at = getelementptr double, ptr %left.all, i64 %first
  %step = load $V, ptr %step.at
  %left = load $V, ptr %left.at
  %ratio = fdiv $V %left, %step
  %known = call $V @llvm.maxnum.$S($V %ratio, $V zeroinitializer)
  %steps = call $V @llvm.ceil.$S($V %known)
  %most = call nnan double @llvm.vector.reduce.fmax.$S($V %steps)
  %sum.next = fadd double %sum, %most
  %next = add i64 %first, $lanes
  %more = icmp ult i64 %next, %members
  br i1 %more, label %each, label %done
done:
  ret double %sum.next
}
