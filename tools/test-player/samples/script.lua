-- Shows what it is told, and sets its property "heard" to each instruction for the whole of it.
local function paint(colour)
    canvas:attrColor(colour)
    canvas:drawRect('fill', 0, 0, canvas:attrSize())
    canvas:flush()
end

local function finish(label)
    event.post {class = 'ncl', type = 'presentation', label = label, action = 'stop'}
end

local function acknowledge(instruction)
    for _, action in ipairs {'start', 'stop'} do
        event.post {class = 'ncl', type = 'attribution', name = 'heard', value = instruction,
                    action = action}
    end
end

event.register(function(e)
    if e.class == 'key' and e.type == 'press' then
        if e.key == '0' then finish('') else paint('lime') end
    elseif e.class == 'pointer' and e.type == 'press' then
        paint('blue')
    elseif e.type == 'attribution' and e.name == 'colour' then
        paint(e.value)
    elseif e.type == 'presentation' and e.label == '' then
        if e.action == 'start' then paint('red') end
        acknowledge(e.action)
    elseif e.type == 'presentation' and e.action == 'start' then
        finish(e.label)
    end
end)
